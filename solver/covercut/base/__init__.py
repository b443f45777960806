"""What every room may use: errors, options, limits, storage, compiling and HiGHS."""
