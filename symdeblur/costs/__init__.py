"""Models of running time and memory, by which a request is refused before its work starts.

Each module holds the models of one layer of the package. A model is a function of plain numbers,
such as a degree or a count of digits. Its constants were fitted to timings on one core of the
benchmark machine, and it errs on the high side. The layer passes the estimate to `limits`.
"""
