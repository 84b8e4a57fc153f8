//! Tests of the C that c2smt reads, of its checks and of the verifier's primitives.
