AC_INIT([ovcsort], [1.2])
AC_CONFIG_SRCDIR([src/cli/main.c])
AC_CONFIG_AUX_DIR([.autotools])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Werror])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_SUBST([ARFLAGS], [cr])
AM_PROG_AR
AC_PROG_RANLIB
AC_SEARCH_LIBS([pthread_create], [pthread])
AC_CHECK_HEADER([xxhash.h], [], [AC_MSG_ERROR([xxHash is missing (on Debian, install libxxhash-dev)])])
AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[#include <xxhash.h>
#if XXH_VERSION_NUMBER < 800
#error
#endif]])], [],
  [AC_MSG_ERROR([xxHash 0.8 or later is needed: earlier ones hash differently, so .ovc files would not open elsewhere])])

AC_ARG_ENABLE([static-libraries],
  [AS_HELP_STRING([--disable-static-libraries],
    [link all libraries dynamically, at the price of a slower start])],
  [], [enable_static_libraries=yes])

dnl OVCSORT_TRY_LIBRARY(NAME, HEADER, FUNCTION) leaves $chosen empty if the library is missing.
dnl Loading shared libraries takes longer than sorting a small file, so archives are preferred where they exist.
AC_DEFUN([OVCSORT_TRY_LIBRARY], [
  AC_MSG_CHECKING([how to link lib$1])
  other_libs=$LIBS
  AS_IF([test "$enable_static_libraries" = yes], [candidates="-l:lib$1.a -l$1"], [candidates=-l$1])
  chosen=
  for candidate in $candidates; do
    LIBS="$candidate $other_libs"
    AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <$2>]], [[void (*volatile used)(void) = (void (*)(void))$3; return !used;]])], [chosen=$candidate; break])
  done
  AC_MSG_RESULT([${chosen:-no way}])
  AS_IF([test -z "$chosen"], [LIBS=$other_libs])
])

dnl OVCSORT_LIBRARY(NAME, HEADER, FUNCTION, DEBIAN-PACKAGE)
AC_DEFUN([OVCSORT_LIBRARY], [
  OVCSORT_TRY_LIBRARY([$1], [$2], [$3])
  AS_IF([test -z "$chosen"], [AC_MSG_ERROR([lib$1 is missing (on Debian, install $4)])])
])

dnl OVCSORT_OPTIONAL_LIBRARY(NAME, HEADER, FUNCTION, WHAT-IT-IS-FOR)
AC_DEFUN([OVCSORT_OPTIONAL_LIBRARY], [
  AC_ARG_WITH([$1], [AS_HELP_STRING([--without-$1], [do not use lib$1 for $4])])
  chosen=
  AS_IF([test "$with_$1" != no], [OVCSORT_TRY_LIBRARY([$1], [$2], [$3])])
  AS_IF([test -n "$chosen"], [AC_DEFINE(m4_toupper([HAVE_LIB$1]))],
    [test "$with_$1" = yes], [AC_MSG_ERROR([lib$1 is missing])])
])

OVCSORT_LIBRARY([zstd], [zstd.h], [ZSTD_compressCCtx], [libzstd-dev])
OVCSORT_LIBRARY([md], [md5.h], [MD5Init], [libmd-dev])
OVCSORT_LIBRARY([tommath], [tommath.h], [mp_to_sbin], [libtommath-dev])
OVCSORT_LIBRARY([deflate], [libdeflate.h], [libdeflate_gzip_decompress_ex], [libdeflate-dev])
AC_DEFINE([PCRE2_CODE_UNIT_WIDTH], [8])
OVCSORT_LIBRARY([pcre2-8], [pcre2.h], [pcre2_jit_compile], [libpcre2-dev])
OVCSORT_OPTIONAL_LIBRARY([isal], [isa-l/igzip_lib.h], [isal_inflate], [reading gzip, but the slower zlib])
AS_IF([test -z "$chosen"], [OVCSORT_LIBRARY([z], [zlib.h], [inflate], [zlib1g-dev])])
OVCSORT_OPTIONAL_LIBRARY([lzma], [lzma.h], [lzma_code], [xz files])
OVCSORT_OPTIONAL_LIBRARY([bz2], [bzlib.h], [BZ2_bzDecompress], [bzip2 files])

dnl A smaller program, with fewer mappings, starts sooner.
AC_MSG_CHECKING([whether the linker can drop unused code])
other_flags=$LDFLAGS
LDFLAGS="-Wl,--gc-sections -Wl,-z,noseparate-code $LDFLAGS"
AC_LINK_IFELSE([AC_LANG_PROGRAM()], [AC_MSG_RESULT([yes])], [AC_MSG_RESULT([no]); LDFLAGS=$other_flags])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat the compiler's warnings as errors])])
AM_CONDITIONAL([WERROR], [test "$enable_werror" = yes])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
