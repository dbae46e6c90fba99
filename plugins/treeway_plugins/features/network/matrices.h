/* The product of two small matrices. numpy's needs the GIL, and rounds as the processor likes.
   Here each sum runs in the order of its terms, however wide the vectors are. */

#include <string.h>

#ifdef __GNUC__
typedef float Narrow __attribute__((vector_size(16)));
typedef float Wide __attribute__((vector_size(32)));
#define INLINED inline __attribute__((always_inline))
#else
typedef float Narrow;
#define INLINED inline
#endif

const size_t PANEL = 16;

/* out = left @ right. `left` has `inner` columns. `right` is stored as panels of 16 columns, one
   after the other, so that it is read in order. */
struct Product {
    float* out;
    const float *left, *right;
    size_t rows, inner, columns;

    /* A block of two vectors a row is small enough to stay in registers. */
    template <typename Vector, int ROWS>
    INLINED void block(size_t first, size_t column) const {
        const size_t lanes = sizeof(Vector) / sizeof(float);
        const float* panel = right + column / PANEL * PANEL * inner + column % PANEL;
        Vector sums[ROWS][2] = {};
        for (size_t at = 0; at < inner; at++) {
            Vector first_half, second_half;
            memcpy(&first_half, panel + at * PANEL, sizeof(Vector));
            memcpy(&second_half, panel + at * PANEL + lanes, sizeof(Vector));
#pragma GCC unroll 5
            for (int row = 0; row < ROWS; row++) {
                sums[row][0] += left[(first + row) * inner + at] * first_half;
                sums[row][1] += left[(first + row) * inner + at] * second_half;
            }
        }
#pragma GCC unroll 5
        for (int row = 0; row < ROWS; row++) {
            Vector first_half = sums[row][0], second_half = sums[row][1];
            memcpy(out + (first + row) * columns + column, &first_half, sizeof(Vector));
            memcpy(out + (first + row) * columns + column + lanes, &second_half, sizeof(Vector));
        }
    }

    template <typename Vector>
    INLINED void blocks() const {
        for (size_t column = 0; column < columns; column += 2 * sizeof(Vector) / sizeof(float)) {
            size_t row = 0;
            for (; row + 5 <= rows; row += 5) block<Vector, 5>(row, column);
            for (; row + 2 <= rows; row += 2) block<Vector, 2>(row, column);
            if (row < rows) block<Vector, 1>(row, column);
        }
    }
};

#if defined(__GNUC__) && defined(__x86_64__)
__attribute__((target("avx2"))) static void multiply_wide(Product product) {
    product.blocks<Wide>();
}
#endif

static void multiply(Product product) {
#if defined(__GNUC__) && defined(__x86_64__)
    if (__builtin_cpu_supports("avx2")) return multiply_wide(product);
#endif
    product.blocks<Narrow>();
}
