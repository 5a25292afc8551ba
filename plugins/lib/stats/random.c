/* xoshiro256++ (Blackman & Vigna 2021), seeded through SplitMix64, as a GSL generator. */
#include <fishway/random.h>

typedef struct {
  guint64 word[4];
} State;

static guint64
split_mix (guint64 *counter)
{
  guint64 z = *counter += 0x9e3779b97f4a7c15U;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
  return z ^ (z >> 31);
}

static void
seed_state (State *state, guint64 seed, guint64 stream)
{
  guint64 counter = split_mix (&seed) ^ stream;
  counter = split_mix (&counter);
  for (gsize i = 0; i < G_N_ELEMENTS (state->word); i++)
    state->word[i] = split_mix (&counter);
}

static guint64
rotate (guint64 x, int bits)
{
  return (x << bits) | (x >> (64 - bits));
}

static guint64
next (State *state)
{
  guint64 *s = state->word;
  const guint64 result = rotate (s[0] + s[3], 23) + s[0], shifted = s[1] << 17;
  s[2] ^= s[0];
  s[3] ^= s[1];
  s[1] ^= s[2];
  s[0] ^= s[3];
  s[2] ^= shifted;
  s[3] = rotate (s[3], 45);
  return result;
}

static void
set_seed (void *state, unsigned long seed)
{
  seed_state (state, seed, 0);
}

static unsigned long
get_integer (void *state)
{
  return next (state) >> 32;
}

static double
get_double (void *state)
{
  return (double) (next (state) >> 11) * 0x1p-53;
}

gsl_rng *
fw_random_new (guint64 seed, guint64 stream)
{
  static const gsl_rng_type type = { "xoshiro256++", G_MAXUINT32, 0,         sizeof (State),
                                     set_seed,       get_integer, get_double };
  gsl_rng *random = gsl_rng_alloc (&type);
  seed_state (gsl_rng_state (random), seed, stream);
  return random;
}
