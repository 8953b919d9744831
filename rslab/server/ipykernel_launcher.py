"""The process behind one open page: an IPython kernel that starts quickly."""

from rslab.server import skip_slow_imports

if __name__ == "__main__":
    skip_slow_imports()

    from ipykernel.kernelapp import launch_new_instance

    launch_new_instance()
