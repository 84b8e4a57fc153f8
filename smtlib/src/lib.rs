//! SMT-LIB terms.
