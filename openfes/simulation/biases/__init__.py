"""The parts that methods are built from: forces, tables, deposition and window schedules."""
