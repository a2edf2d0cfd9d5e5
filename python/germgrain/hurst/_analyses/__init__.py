"""What one exponent cannot say: its change with scale, time, moment and direction."""
