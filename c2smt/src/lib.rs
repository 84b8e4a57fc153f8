//! C to SMT-LIB.
