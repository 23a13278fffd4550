// The part of an image that `micropjl firmware` fills in after the build, so that another profile needs no compiler.
// It finds the region by its first three fields. pjl_module.h includes this for a board that has "profileRegion".

#ifndef PJL_PROFILE_REGION_H
#define PJL_PROFILE_REGION_H

#include <stdint.h>

typedef struct {
  char mark[16];
  uint32_t version;
  uint32_t capacity;
  uint32_t length;  // 0 until it is filled in, and pjl_start fails
  uint32_t memory_in_use;
  uint8_t table[PJL_MEMORY_SIZE];  // It is copied into the module's memory, so it is never larger
} pjl_profile_region;

extern const pjl_profile_region pjl_region;

// Keeps a link-time optimiser from taking the empty region's values for constants.
static inline const pjl_profile_region *pjl_filled_region(void) {
  const pjl_profile_region *region = &pjl_region;
  __asm__("" : "+r"(region));
  return region;
}

#define pjl_profile (pjl_filled_region()->table)
#define PJL_PROFILE_SIZE ((int32_t)pjl_filled_region()->length)
#define PJL_MEMORY_IN_USE (pjl_filled_region()->memory_in_use)

#endif
