"""Speed beside the peers. Run it with `bash bench/run`."""
