#include "key/type/magnitude.h"

#include "key/type/digits.h"

struct magnitude magnitude_of(long double value) {
  uint8_t bytes[MAGNITUDE_BYTES];
  memcpy(bytes, &value, sizeof bytes);
  const uint8_t *const last = bytes + sizeof bytes - sizeof(uint64_t);
  if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)
    return (struct magnitude){bytes_load_little(last), bytes_load_little(bytes)};
  return (struct magnitude){bytes_load_big(bytes), bytes_load_big(last)};
}

#ifdef BYTES_SSE2
/* The significand has 64 bits, so a product of integers that is right to nearly 128 tells how to round it, unless it is
 * close to halfway. This covers all that a double can be printed as. */
enum { POWER_STEP = 16, LEAST_POWER = -352, EXPONENT_BIAS = 16383 };

/* What the product may lack, in its last place: less than one for the power and for each of three partial products
 * that are cut or left out, all shifted up by two bits at most. */
enum { MOST_ERROR = 16 };

/* The leading 128 bits, rounded down, of every POWER_STEP-th power of ten from LEAST_POWER on. */
static const uint64_t powers[][2] = {
    {0xcd42a11346f34f7d, 0x0092757bf2623727}, {0xe3e27a444d8d98b7, 0xfd1b1b2308169b25},
    {0xfd00b897478238d0, 0x8920b098955522b4}, {0x8c71dcd9ba0b4925, 0x9ff0c08b7f1d0b14},
    {0x9becce62836ac577, 0x4ee367f9430aec32}, {0xad1c8eab5ee43b66, 0xda3243650005eecf},
    {0xc0314325637a1939, 0xfa911155fefb5308}, {0xd5605fcdcf32e1d6, 0xfb1e4a9a90880a64},
    {0xece53cec4a314ebd, 0xa4f8bf5635246428}, {0x8380dea93da4bc60, 0x4247cb9e59f71e6d},
    {0x91ff83775423cc06, 0x7b6306a34627ddcf}, {0xa21727db38cb002f, 0xb8ada00e5a506a7c},
    {0xb3f4e093db73a093, 0x59ed216765690f56}, {0xc7caba6e7c5382c8, 0xfe64a52ee96b8fc0},
    {0xddd0467c64bce4a0, 0xac7cb3f6d05ddbde}, {0xf64335bcf065d37d, 0x4d4617b5ff4a16d5},
    {0x88b402f7fd75539b, 0x11dbcb0218ebb414}, {0x97c560ba6b0919a5, 0xdccd879fc967d41a},
    {0xa87fea27a539e9a5, 0x3f2398d747b36224}, {0xbb127c53b17ec159, 0x5560c018580d5d52},
    {0xcfb11ead453994ba, 0x67de18eda5814af2}, {0xe69594bec44de15b, 0x4c2ebe687989a9b3},
    {0x8000000000000000, 0x0000000000000000}, {0x8e1bc9bf04000000, 0x0000000000000000},
    {0x9dc5ada82b70b59d, 0xf020000000000000}, {0xaf298d050e4395d6, 0x9670b12b7f410000},
    {0xc2781f49ffcfa6d5, 0x3cbf6b71c76b25fb}, {0xd7e77a8f87daf7fb, 0xdc33745ec97be906},
    {0xefb3ab16c59b14a2, 0xc5cfe94ef3ea101e}, {0x850fadc09923329e, 0x03e2cf6bc604ddb0},
    {0x93ba47c980e98cdf, 0xc66f336c36b10137}, {0xa402b9c5a8d3a6e7, 0x5f16206c9c6209a6},
    {0xb616a12b7fe617aa, 0x577b986b314d6009}, {0xca28a291859bbf93, 0x7d7b8f7503cfdcfe},
    {0xe070f78d3927556a, 0x85bbe253f47b1417}, {0xf92e0c3537826145, 0xa7709a56ccdf8a82},
    {0x8a5296ffe33cc92f, 0x82bd6b70d99aaa6f}, {0x9991a6f3d6bf1765, 0xacca6da1e0a8ef29},
    {0xaa7eebfb9df9de8d, 0xddbb901b98feeab7}, {0xbd49d14aa79dbc82, 0x4b2d8644d8a74e18},
    {0xd226fc195c6a2f8c, 0x73832eec6fff3111}, {0xe950df20247c83fd, 0x47c6b82ef32a2069}};

typedef unsigned __int128 product;

/* Rounded down. The factor is the logarithm of ten, times 2^16. */
static int64_t log2_of_power_of_ten(int64_t exponent) { return exponent * 217706 >> 16; }

bool magnitude_of_decimal(uint64_t digits, int64_t exponent, struct magnitude *magnitude) {
  const uint64_t place = (uint64_t)(exponent - LEAST_POWER);
  if (place / POWER_STEP >= COUNT_OF(powers)) return false;
  const uint64_t *const power = powers[place / POWER_STEP];
  const uint64_t factor = digits_power_of_ten(place % POWER_STEP);
  const int digits_shift = __builtin_clzll(digits);
  const int factor_shift = __builtin_clzll(factor);
  const product exact = (product)(digits << digits_shift) * (factor << factor_shift);
  const uint64_t high = (uint64_t)(exact >> 64);
  const product sum =
      (product)high * power[0] + ((product)high * power[1] >> 64) + ((product)(uint64_t)exact * power[0] >> 64);
  const int sum_shift = __builtin_clzll((uint64_t)(sum >> 64)) & 3;
  const product normal = sum << sum_shift;
  const uint64_t half = UINT64_C(1) << 63;
  if (half - (uint64_t)normal <= MOST_ERROR) return false;
  const uint64_t rounded = (uint64_t)(normal >> 64) + (uint64_t)normal / half;
  const int64_t scale = log2_of_power_of_ten(exponent - (int64_t)(place % POWER_STEP)) + 128 - sum_shift -
                        digits_shift - factor_shift + (rounded == 0);
  magnitude->low = rounded | half;
  magnitude->high = (uint64_t)(scale + EXPONENT_BIAS) << 48 | magnitude->low >> 16;
  return true;
}
#else
/* One operation on two exact operands is rounded correctly. */
bool magnitude_of_decimal(uint64_t digits, int64_t exponent, struct magnitude *magnitude) {
  static const long double powers[] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
                                       1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
                                       1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
  const bool is_double = LDBL_MANT_DIG == DBL_MANT_DIG;
  const int64_t exact_powers = is_double ? 22 : 27;
  if (exponent < -exact_powers || exponent > exact_powers || (is_double && digits >> DBL_MANT_DIG)) return false;
  *magnitude =
      magnitude_of(exponent < 0 ? (long double)digits / powers[-exponent] : (long double)digits * powers[exponent]);
  return true;
}
#endif
