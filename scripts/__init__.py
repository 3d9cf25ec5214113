"""Scripts that measure openfes, make its references, and help to develop it.

Start each one as a module from the root of the repository, as in

    python -m scripts.benchmarks.dipeptide --help

The folders `benchmarks`, `references` and `tools` hold the scripts, and `support` what they share.
"""
