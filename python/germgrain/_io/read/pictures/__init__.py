"""Pictures, stacks and folders of slices."""
