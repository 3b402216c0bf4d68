/* One step of training the character network.

   The time goes into moving rows to and from memory, so a weight has 16 bits. A change too small
   for them is made with a matching probability. A name such as Q13 says where the point is. */
#ifndef PINYIN_LM_LEARNING_H
#define PINYIN_LM_LEARNING_H

#include <math.h>

#include "_vectors.h"

#define PLM_ONE 8192          /* weights are Q13 */
#define PLM_LIMIT 24000       /* leaves room for one more change */
#define PLM_NOISE 5           /* characters drawn at random, to tell the true one from */
#define PLM_OUTPUTS 16        /* those, the true one, and characters that sound like it */
#define PLM_HOMOPHONE_WEIGHT 0.3f
#define PLM_NEGLIGIBLE 4e-3f
#define PLM_FORGETTING 0.99998f /* of Adagrad's sums, so that the commonest rows never freeze */

typedef struct {
    float bias, log_noise, squares, bias_squares;
} plm_output;

/* A row of weights, and the sum of its squared gradients. */
typedef struct {
    int16_t *weights;
    float *squares;
} plm_row;

typedef struct {
    plm_row inputs[8], runs[2];
    int run_offsets[2];
    int16_t *outputs[PLM_OUTPUTS];
    plm_output *figures[PLM_OUTPUTS];
    int input_count, run_count, output_count;
} plm_example;

/* What rounds the changes: a number for each weight, and one in [0, 1) for their factor. */
typedef struct {
    const uint16_t *each;
    float factor;
} plm_dither;

PLM_INLINE float plm_clamp(float value, float limit) {
    value = value < limit ? value : limit;
    return value > -limit ? value : -limit;
}

PLM_INLINE int32_t plm_dot(const int16_t *a, const int16_t *b, int width) {
    int32_t sum = 0;
    for (int i = 0; i < width; i++) sum += a[i] * b[i];
    return sum;
}

/* weights += factor * direction, for a factor of less than a half. */
PLM_INLINE void plm_nudge(int16_t *PLM_RESTRICT weights, const int16_t *PLM_RESTRICT direction, float factor,
                          plm_dither dither, int width) {
    const uint16_t *PLM_RESTRICT each = dither.each;
    int16_t times = (int16_t)((int)(plm_clamp(factor * 65536, 32000) + 32768 + dither.factor) - 32768);
    for (int i = 0; i < width; i++) {
        int16_t whole = (int16_t)((int32_t)direction[i] * times >> 16);
        uint16_t fraction = (uint16_t)(direction[i] * times);
        int16_t moved = (int16_t)(weights[i] + whole + (int16_t)(fraction > each[i]));
        moved = moved > PLM_LIMIT ? PLM_LIMIT : moved;
        weights[i] = moved < -PLM_LIMIT ? -PLM_LIMIT : moved;
    }
}

PLM_INLINE float plm_adagrad(float *squares, float energy, float rate) {
    *squares = *squares * PLM_FORGETTING + energy;
    return rate / sqrtf(*squares + 0.01f);
}

/* The gradient by logit. The exponential is our own, so that it is the same on every machine. */
PLM_INLINE void plm_errors(float *PLM_RESTRICT errors, float *PLM_RESTRICT odds, int count) {
    static const float is_true[PLM_OUTPUTS] = {0, 0, 0, 0, 0, 1};
    static const float against_noise[PLM_OUTPUTS] = {1, 1, 1, 1, 1, 1};
    float total = 0;
    union {
        int32_t bits[PLM_OUTPUTS];
        float values[PLM_OUTPUTS];
    } power;
    for (int i = 0; i < PLM_OUTPUTS; i++) {
        int32_t fixed = (int32_t)(odds[i] * (1.442695f * 65536));
        fixed = fixed > 43 << 16 ? 43 << 16 : fixed;
        fixed = (fixed < -(43 << 16) ? -(43 << 16) : fixed) + (127 << 16);
        int32_t whole = fixed >> 16;
        float rest = (float)(fixed & 0xFFFF) * (1.f / 65536);
        power.bits[i] = whole << 23;
        odds[i] = 1 + rest * (0.695976f + rest * (0.22494f + rest * 0.079084f));
    }
    for (int i = 0; i < PLM_OUTPUTS; i++) odds[i] *= power.values[i];
    for (int i = PLM_NOISE; i < count; i++) total += odds[i];
    total = 1 / total;
    for (int i = 0; i < PLM_OUTPUTS; i++)
        errors[i] = against_noise[i] * (is_true[i] - odds[i] / (odds[i] + PLM_NOISE)) +
                    (1 - against_noise[i] + is_true[i]) * PLM_HOMOPHONE_WEIGHT * (is_true[i] - odds[i] * total);
}

PLM_INLINE void plm_step_of(const plm_example *example, const int16_t *PLM_RESTRICT memory,
                            int32_t *PLM_RESTRICT blame, float rate, plm_dither dither, const int width) {
    int16_t hidden[PLM_MAX_WIDTH], gradient[PLM_MAX_WIDTH]; /* Q10 once cut off, and Q11 */
    float logits[PLM_OUTPUTS] = {0}, errors[PLM_OUTPUTS], steps[PLM_OUTPUTS];
    int active[PLM_OUTPUTS], active_count = 0;

    for (int i = 0; i < width; i++) hidden[i] = memory[i], gradient[i] = 0;
    PLM_EACH_ROW(example->input_count)
        for (int i = 0; i < width; i++) hidden[i] += (int16_t)(example->inputs[row].weights[i] >> 2);
    PLM_EACH_ROW(example->run_count) {
        int16_t *PLM_RESTRICT part = hidden + example->run_offsets[row];
        for (int i = 0; i < PLM_PART; i++) part[i] += (int16_t)(example->runs[row].weights[i] >> 2);
    }
    for (int i = 0; i < width; i++) hidden[i] = (int16_t)((hidden[i] > 0 ? hidden[i] : 0) >> 1);
    PLM_EACH_ROW(example->output_count) {
        const plm_output *figures = example->figures[row];
        float logit = (float)plm_dot(hidden, example->outputs[row], width) * (1.f / (1 << 23));
        logits[row] = logit + (figures->bias - figures->log_noise);
    }
    plm_errors(errors, logits, example->output_count);

    float energy = (float)(uint32_t)plm_dot(hidden, hidden, width) * (1.f / (1 << 20) / width);
    PLM_EACH_ROW(example->output_count) {
        active[active_count] = row;
        active_count += fabsf(errors[row]) >= PLM_NEGLIGIBLE;
    }
    for (int n = 0; n < active_count; n++) {
        plm_output *figures = example->figures[active[n]];
        float error = errors[active[n]];
        steps[n] = error * plm_adagrad(&figures->squares, error * error * energy, rate);
        figures->bias += error * plm_adagrad(&figures->bias_squares, error * error, rate);
    }
    for (int n = 0; n < active_count; n++) {
        int16_t *weights = example->outputs[active[n]], error = (int16_t)(errors[active[n]] * PLM_ONE);
        for (int i = 0; i < width; i++) gradient[i] += (int16_t)((((int32_t)error * weights[i] >> 14) + 1) >> 1);
        plm_nudge(weights, hidden, 8 * steps[n], dither, width);
    }

    for (int i = 0; i < width; i++) gradient[i] = hidden[i] > 0 ? gradient[i] : 0;
    for (int i = 0; i < width; i++) blame[i] += gradient[i];
    energy = (float)(uint32_t)plm_dot(gradient, gradient, width) * (1.f / (1 << 22) / width);
    PLM_EACH_ROW(example->input_count)
        steps[row] = plm_adagrad(example->inputs[row].squares, energy, rate);
    PLM_EACH_ROW(example->input_count)
        plm_nudge(example->inputs[row].weights, gradient, 4 * steps[row], dither, width);
    PLM_EACH_ROW(example->run_count)
        plm_nudge(example->runs[row].weights, gradient + example->run_offsets[row],
                  4 * plm_adagrad(example->runs[row].squares, energy, rate), dither, PLM_PART);
}

/* Learn one character. `memory` (Q11) is added to the hidden layer, and its gradient to `blame`. */
static PLM_CLONED void plm_step(const plm_example *example, const int16_t *memory, int32_t *blame, float rate,
                                plm_dither dither, int width) {
    if (width > PLM_PART)
        plm_step_of(example, memory, blame, rate, dither, PLM_MAX_WIDTH);
    else
        plm_step_of(example, memory, blame, rate, dither, PLM_PART);
}

/* Let the memory fade, and add a row to it. */
static PLM_CLONED void plm_remember(float *PLM_RESTRICT memory, const int16_t *PLM_RESTRICT row, float decay,
                                    float gain, int width) {
    for (int i = 0; i < width; i++) memory[i] = memory[i] * decay + (float)row[i] * gain;
}

/* Move a row that stood in the memory with this weight. The gradient is Q8. */
static PLM_CLONED void plm_correct(plm_row row, const int16_t *gradient, float energy, float weight, float rate,
                                   plm_dither dither, int width) {
    float step = 32 * weight * plm_adagrad(row.squares, weight * weight * energy, rate);
    for (int offset = 0; offset < width; offset += PLM_PART)
        plm_nudge(row.weights + offset, gradient + offset, step, dither, PLM_PART);
}

/* Give both copies of a table three quarters of their two changes together. The whole would
   overshoot where they agree, and half would waste what only one has seen. */
static PLM_CLONED void plm_merge(int16_t *PLM_RESTRICT before, int16_t *PLM_RESTRICT first,
                                 int16_t *PLM_RESTRICT second, size_t count) {
    for (size_t i = 0; i < count; i++) {
        int32_t merged = before[i] + (first[i] + second[i] - 2 * before[i]) * 3 / 4;
        merged = merged > PLM_LIMIT ? PLM_LIMIT : merged;
        before[i] = first[i] = second[i] = (int16_t)(merged < -PLM_LIMIT ? -PLM_LIMIT : merged);
    }
}

#endif
