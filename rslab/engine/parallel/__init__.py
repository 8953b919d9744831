"""Work side by side: in threads, in processes or on a Dask cluster.

`Workers` is the one interface: this computer's cores, or, as `Cluster`, those of a Dask scheduler.
`pool` gives it the blocks of `evaluate`, and `replicating` the replications of `select`.
"""
