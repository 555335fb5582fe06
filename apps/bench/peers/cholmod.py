"""Times one CHOLMOD analysis, factorisation and solve. The matrix is a binary file of compressed columns."""
import array
import sys
import time

from cvxopt import cholmod, matrix, spmatrix


def read(file, code, count):
    values = array.array(code)
    values.fromfile(file, count)
    return values


with open(sys.argv[1], "rb") as file:
    n, count = read(file, "i", 2)
    rows, columns, values = read(file, "i", count), read(file, "i", count), read(file, "d", count)
A = spmatrix(matrix(list(values)), matrix(list(rows)), matrix(list(columns)), (n, n))
x = matrix(1.0, (n, 1))

# The backend picks between its supernodal and simplicial methods, as it does by default outside cvxopt.
cholmod.options["supernodal"] = 1
began = time.perf_counter()
factors = cholmod.symbolic(A)
cholmod.numeric(A, factors)
cholmod.solve(factors, x)
seconds = time.perf_counter() - began

assert max(abs(A * x - 1.0)) <= 1e-9 * (1 + max(abs(x)) * max(abs(A.V)))
print(seconds)
