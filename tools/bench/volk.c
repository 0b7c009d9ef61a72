// The yardstick: VOLK, GNU Radio's kernel library, doing convert, power and lag 1 on dwells of ci16_le.
// Usage: volk FILE HITS GATES SECONDS. Prints megasamples a second.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <volk/volk.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

static void *aligned(size_t bytes) { return volk_malloc(bytes, volk_get_alignment()); }

int main(int count, char **arguments) {
  if (count != 5) return 2;
  const int hits = atoi(arguments[2]), gates = atoi(arguments[3]);
  int16_t *dwell = aligned(4 * hits * gates);
  FILE *file = fopen(arguments[1], "rb");
  if (!file || fread(dwell, 4 * gates, hits, file) != (size_t)hits) return 2;
  lv_32fc_t *pulses[2] = {aligned(8 * gates), aligned(8 * gates)}, *product = aligned(8 * gates), *r1 = aligned(8 * gates);
  float *power = aligned(4 * gates), *r0 = aligned(4 * gates);

  long dwells = 0;
  const double start = now();
  for (; now() - start < atof(arguments[4]); dwells++) {
    memset(r0, 0, 4 * gates);
    memset(r1, 0, 8 * gates);
    for (int hit = 0; hit < hits; hit++) {
      lv_32fc_t *pulse = pulses[hit % 2], *previous = pulses[1 - hit % 2];
      volk_16i_s32f_convert_32f((float *)pulse, dwell + 2 * gates * hit, 32768, 2 * gates);
      volk_32fc_magnitude_squared_32f(power, pulse, gates);
      volk_32f_x2_add_32f(r0, r0, power, gates);
      if (hit == 0) continue;
      volk_32fc_x2_multiply_conjugate_32fc(product, pulse, previous, gates);
      volk_32f_x2_add_32f((float *)r1, (float *)r1, (float *)product, 2 * gates);
    }
  }
  printf("%f\n", 1e-6 * dwells * hits * gates / (now() - start));
  return 0;
}
