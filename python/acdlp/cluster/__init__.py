"""The program `acdlp-cluster`: the cubes of a query, or a list of c2smt proofs, as jobs for Dask.

Its flags, output and reports are stable. These modules are not.
"""
