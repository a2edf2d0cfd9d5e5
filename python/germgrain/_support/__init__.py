"""What every other package leans on: argument checks, seeds, threads and the budget."""
