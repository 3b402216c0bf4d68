/* The character network's inner loops. Each is compiled for several instruction sets where the
   loader can choose among them at run time, and 64-bit ARM has NEON versions. The sums are of
   integers, so every version gives the same bits. */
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

#if defined(__aarch64__) && defined(__ARM_NEON)
#include <arm_neon.h>

#define PLM_VECTORS (PLM_PART / 8)

PLM_INLINE void plm_add_row(int16x8_t *sum, const int8_t *row) {
    for (int i = 0; i < PLM_VECTORS; i += 2) {
        const int8x16_t bytes = vld1q_s8(row + 8 * i);
        sum[i] = vaddw_s8(sum[i], vget_low_s8(bytes));
        sum[i + 1] = vaddw_high_s8(sum[i + 1], bytes);
    }
}

/* A part fits in half of the registers. */
PLM_INLINE void plm_part(int16_t *PLM_RESTRICT hidden, const int16_t *memory, const int8_t *const *rows,
                         int count, int offset, const int8_t *const *runs, int run_count) {
    int16x8_t sum[PLM_VECTORS];
    for (int i = 0; i < PLM_VECTORS; i++) sum[i] = vld1q_s16(memory + offset + 8 * i);
    PLM_EACH_ROW(count) plm_add_row(sum, rows[row] + offset);
    PLM_EACH_ROW(run_count) plm_add_row(sum, runs[row]);
    for (int i = 0; i < PLM_VECTORS; i++) vst1q_s16(hidden + offset + 8 * i, vmaxq_s16(sum[i], vdupq_n_s16(0)));
}

PLM_INLINE int32_t plm_row_dot(const int16_t *hidden, const int8_t *row, int width) {
    int32x4_t low = vdupq_n_s32(0), high = low;
    for (int i = 0; i < width; i += 8) {
        const int16x8_t values = vld1q_s16(hidden + i), weights = vmovl_s8(vld1_s8(row + i));
        low = vmlal_s16(low, vget_low_s16(values), vget_low_s16(weights));
        high = vmlal_high_s16(high, values, weights);
    }
    return vaddvq_s32(vaddq_s32(low, high));
}

#else

PLM_INLINE int32_t plm_row_dot(const int16_t *hidden, const int8_t *row, int width) {
    int32_t sum = 0;
    for (int i = 0; i < width; i++) sum += hidden[i] * (int16_t)row[i];
    return sum;
}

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

#endif

/* `runs` has two places for each part, of which `run_counts` says how many are used. */
static PLM_CLONED void plm_hidden(int16_t *PLM_RESTRICT hidden, int width, const int16_t *memory,
                                  const int8_t *const *rows, int count, const int8_t *const *runs,
                                  const int *run_counts) {
    plm_part(hidden, memory, rows, count, 0, runs, run_counts[0]);
    if (width > PLM_PART) plm_part(hidden, memory, rows, count, PLM_PART, runs + 2, run_counts[1]);
}

static PLM_CLONED int32_t plm_logit(const int16_t *hidden, int width, const int8_t *row) {
    return width > PLM_PART ? plm_row_dot(hidden, row, PLM_MAX_WIDTH) : plm_row_dot(hidden, row, PLM_PART);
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
