"""Parts of a product of sparse matrices. The whole is too large, since a hub joins all its neighbours."""

from tame.kernels.jit import Array, Lists, Rows, helper, index, lean_kernel


@helper
def _select(items: Array, count: int, keys: Array, wanted: int) -> None:
    """Move the `wanted` items with the largest keys to the front of the first `count` (Hoare's selection)."""
    low, high = index(0), index(count - 1)
    while low < high:
        pivot, left, right = keys[items[wanted - 1]], low, high
        while left <= right:
            while keys[items[left]] > pivot:
                left += 1
            while keys[items[right]] < pivot:
                right -= 1
            if left <= right:
                items[left], items[right] = items[right], items[left]
                left, right = left + 1, right - 1
        if right < wanted - 1:
            low = left
        if wanted - 1 < left:
            high = right


@lean_kernel
def largest_cells(
    u: Rows, v: Rows, excluded: Lists, start: int, least: float,
    columns: Array, values: Array, sums: Array, touched: Array,
) -> None:  # fmt: skip
    """Fill each row of `columns` and `values` with the largest cells above `least` of a row of ``u @ v``.

    The first is row `start`. Both matrices are positive, and `sums` is scratch that is left as zeros.
    """
    for row in range(len(columns)):
        count = index(0)
        for p in range(u[0][start + row], u[0][start + row + 1]):
            j = u[1][p]
            for q in range(v[0][j], v[0][j + 1]):
                column, product = v[1][q], u[2][p] * v[2][q]
                if sums[column] == 0 and product > 0:
                    touched[count] = column
                    count += 1
                sums[column] += product
        for p in range(excluded[0][start + row], excluded[0][start + row + 1]):
            sums[excluded[1][p]] = 0
        kept = index(0)
        for at in range(count):
            if sums[touched[at]] > least:
                touched[kept] = touched[at]
                kept += 1
            else:
                sums[touched[at]] = 0
        if kept > columns.shape[1]:
            _select(touched, kept, sums, index(columns.shape[1]))
        for at in range(kept):
            if at < columns.shape[1]:
                columns[row, at], values[row, at] = touched[at], sums[touched[at]]
            sums[touched[at]] = 0


@lean_kernel
def row_products(u: Rows, first: Array, second: Array, out: Array, spread: Array) -> None:
    """The dot product of each two rows. A run of one `first` row spreads it once, into the zeros `spread`."""
    ptr, columns, values = u
    for k in range(len(out)):
        i, j = first[k], second[k]
        if k == 0 or first[k - 1] != i:
            for p in range(ptr[i], ptr[i + 1]):
                spread[columns[p]] = values[p]
        total = 0.0
        for p in range(ptr[j], ptr[j + 1]):
            total += spread[columns[p]] * values[p]
        out[k] = total
        if k + 1 == len(out) or first[k + 1] != i:
            for p in range(ptr[i], ptr[i + 1]):
                spread[columns[p]] = 0
