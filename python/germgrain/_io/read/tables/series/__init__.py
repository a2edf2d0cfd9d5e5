"""Series out of tables: their times, their order, their groups and their gaps."""
