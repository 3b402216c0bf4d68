/* The character network's inner loops. Each is compiled for several instruction sets where the
   loader can choose among them at run time. The sums are of integers, so every version gives
   the same bits. */
#ifndef PINYIN_LM_VECTORS_H
#define PINYIN_LM_VECTORS_H

#include <stdint.h>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) && !PINYIN_LM_CHECKED
#define PLM_CLONED __attribute__((unused, target_clones("arch=x86-64-v4", "avx2", "default")))
#if __GNUC__ < 12
#undef PLM_CLONED
#define PLM_CLONED __attribute__((unused, target_clones("avx2", "default")))
#endif
#else
#define PLM_CLONED inline
#endif

#ifdef _MSC_VER
#define PLM_RESTRICT __restrict
#define PLM_INLINE static __forceinline
#define PLM_APART() ((void)0)
#else
#define PLM_RESTRICT __restrict__
#define PLM_INLINE static inline __attribute__((always_inline))
#define PLM_APART() __extension__({ __asm__ __volatile__(""); })
#endif

/* Left to itself, GCC fuses the passes of such a loop, and then fails to vectorise them. */
#define PLM_EACH_ROW(count) for (int row = 0; row < (count); row++, PLM_APART())

/* A hidden layer has one part or two. A run's row covers one part, and any other row all. */
#define PLM_PART 128
#define PLM_MAX_WIDTH (2 * PLM_PART)

PLM_INLINE void plm_part(int16_t *PLM_RESTRICT hidden, const int16_t *memory, const int8_t *const *rows,
                         int count, int offset, const int8_t *const *runs, int run_count) {
    int16_t sum[PLM_PART];
    for (int i = 0; i < PLM_PART; i++) sum[i] = memory[offset + i];
    PLM_EACH_ROW(count)
        for (int i = 0; i < PLM_PART; i++) sum[i] += rows[row][offset + i];
    PLM_EACH_ROW(run_count)
        for (int i = 0; i < PLM_PART; i++) sum[i] += runs[row][i];
    for (int i = 0; i < PLM_PART; i++) hidden[offset + i] = sum[i] > 0 ? sum[i] : 0;
}

/* `runs` has two places for each part, of which `run_counts` says how many are used. */
static PLM_CLONED void plm_hidden(int16_t *PLM_RESTRICT hidden, int width, const int16_t *memory,
                                  const int8_t *const *rows, int count, const int8_t *const *runs,
                                  const int *run_counts) {
    plm_part(hidden, memory, rows, count, 0, runs, run_counts[0]);
    if (width > PLM_PART) plm_part(hidden, memory, rows, count, PLM_PART, runs + 2, run_counts[1]);
}

static PLM_CLONED int32_t plm_logit(const int16_t *hidden, int width, const int8_t *row) {
    int32_t sum = 0;
    if (width > PLM_PART)
        for (int i = 0; i < PLM_MAX_WIDTH; i++) sum += hidden[i] * (int16_t)row[i];
    else
        for (int i = 0; i < PLM_PART; i++) sum += hidden[i] * (int16_t)row[i];
    return sum;
}

/* The sum of rows, each times a weight in 256ths. */
static PLM_CLONED void plm_weighted_sum(int16_t *PLM_RESTRICT total, int width, const int8_t *const *rows,
                                        const uint8_t *weights, int count) {
    for (int offset = 0; offset < width; offset += PLM_PART) {
        int32_t sum[PLM_PART] = {0};
        PLM_EACH_ROW(count)
            for (int i = 0; i < PLM_PART; i++) sum[i] += (int16_t)(rows[row][offset + i] * weights[row]);
        for (int i = 0; i < PLM_PART; i++) total[offset + i] = (int16_t)((sum[i] + 128) >> 8);
    }
}

#endif
