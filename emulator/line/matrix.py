"""The six-by-six linear algebra that the filter needs; this package imports no library."""

Vector = tuple[float, ...]
Matrix = tuple[Vector, ...]


def apply(matrix: Matrix, vector: Vector) -> Vector:
    """Written out, because a changing line spends most of its time here."""
    u, v, w, x, y, z = vector
    return tuple([a * u + b * v + c * w + d * x + e * y + f * z for a, b, c, d, e, f in matrix])


def product(left: Matrix, right: Matrix) -> Matrix:
    columns = tuple(zip(*right, strict=True))
    return tuple(apply(columns, row) for row in left)


def exponential(matrix: Matrix, scale: float) -> Matrix:
    """exp(matrix * scale), by halving until a short Taylor series is exact, then squaring."""
    halvings = int(2 * scale * max(sum(map(abs, row)) for row in matrix)).bit_length()
    step = scale / 2**halvings
    size = range(len(matrix))
    result = tuple(tuple(float(i == j) for j in size) for i in size)
    for order in range(10, 0, -1):
        term = product(matrix, result)
        result = tuple(tuple((i == j) + term[i][j] * step / order for j in size) for i in size)
    for _ in range(halvings):
        result = product(result, result)
    return result
