import nbformat
import pytest


@pytest.fixture
def write_notebook():
    """Write a notebook of a parameters cell and further code cells, and return its path as text."""

    def write(path, parameters, *cells):
        v4 = nbformat.v4
        first = v4.new_code_cell(parameters, metadata={"tags": ["parameters"]})
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        node = v4.new_notebook(cells=[first, *map(v4.new_code_cell, cells)], metadata={"kernelspec": kernel})
        nbformat.write(node, path)
        return str(path)

    return write
