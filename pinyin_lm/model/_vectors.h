/* The character network's inner loops. Each is compiled for several instruction sets where the
   loader can choose among them at run time. The sums are laid out by hand, so every version gives
   the same bits. */
#ifndef PINYIN_LM_VECTORS_H
#define PINYIN_LM_VECTORS_H

#include <math.h>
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
#else
#define PLM_RESTRICT __restrict__
#endif

#ifndef PLM_WIDTH
#define PLM_WIDTH 128
#endif
#define PLM_LANES 16

static PLM_CLONED void plm_hidden(int16_t *PLM_RESTRICT hidden, const int8_t *const *rows, int count) {
    int16_t sum[PLM_WIDTH] = {0};
    for (int row = 0; row < count; row++)
        for (int i = 0; i < PLM_WIDTH; i++) sum[i] += rows[row][i];
    for (int i = 0; i < PLM_WIDTH; i++) hidden[i] = sum[i] > 0 ? sum[i] : 0;
}

static PLM_CLONED int32_t plm_logit(const int16_t *hidden, const int8_t *row) {
    int32_t sum = 0;
    for (int i = 0; i < PLM_WIDTH; i++) sum += hidden[i] * (int16_t)row[i];
    return sum;
}

static inline float plm_dot(const float *a, const float *b) {
    float lanes[PLM_LANES] = {0};
    for (int i = 0; i < PLM_WIDTH; i += PLM_LANES)
#pragma GCC unroll 1
        for (int lane = 0; lane < PLM_LANES; lane++) lanes[lane] += a[i + lane] * b[i + lane];
    for (int lane = 0; lane < 8; lane++) lanes[lane] += lanes[lane + 8];
    for (int lane = 0; lane < 4; lane++) lanes[lane] += lanes[lane + 4];
    return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
}

/* Training: the hidden layer, and each output row's product with it. */
static PLM_CLONED void plm_forward(float *PLM_RESTRICT hidden, float *const *inputs, int input_count,
                                   float *const *outputs, int output_count, float *PLM_RESTRICT logits) {
    float sum[PLM_WIDTH] = {0};
    for (int row = 0; row < input_count; row++)
        for (int i = 0; i < PLM_WIDTH; i++) sum[i] += inputs[row][i];
    for (int i = 0; i < PLM_WIDTH; i++) hidden[i] = sum[i] > 0 ? sum[i] : 0;
    for (int row = 0; row < output_count; row++) logits[row] = plm_dot(hidden, outputs[row]);
}

/* One step of Adagrad, with one sum of squares for each row. `errors` is the gradient by logit. */
static PLM_CLONED void plm_backward(const float *PLM_RESTRICT hidden, float *const *inputs, float *const *input_squares,
                                    int input_count, float *const *outputs, float *const *output_squares,
                                    int output_count, const float *errors, float rate) {
    float gradient[PLM_WIDTH] = {0};
    float energy = plm_dot(hidden, hidden) / PLM_WIDTH;
    for (int row = 0; row < output_count; row++) {
        float *PLM_RESTRICT weights = outputs[row], error = errors[row];
        if (fabsf(error) < 1e-3f) continue;
        float step = rate * error / sqrtf(*output_squares[row] += error * error * energy);
        for (int i = 0; i < PLM_WIDTH; i++) {
            gradient[i] += error * weights[i];
            weights[i] += step * hidden[i];
        }
    }
    for (int i = 0; i < PLM_WIDTH; i++) gradient[i] = hidden[i] > 0 ? gradient[i] : 0;
    energy = plm_dot(gradient, gradient) / PLM_WIDTH;
    for (int row = 0; row < input_count; row++) {
        float *PLM_RESTRICT weights = inputs[row];
        float step = rate / sqrtf(*input_squares[row] += energy);
        for (int i = 0; i < PLM_WIDTH; i++) weights[i] += step * gradient[i];
    }
}

#endif
