AC_PREREQ([2.69])
AC_INIT([ftd], [0.1.0])
AC_CONFIG_SRCDIR([src/base/clock.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
: "${AR_FLAGS=cr}"
AC_SUBST([ARFLAGS], [cr])
AM_PROG_AR
AC_SYS_LARGEFILE
LT_INIT([disable-static])

PKG_CHECK_MODULES([EVENT], [libevent_core >= 2.1])
PKG_CHECK_MODULES([JANSSON], [jansson >= 2.13])
PKG_CHECK_MODULES([SYSTEMD], [libsystemd >= 246])
PKG_CHECK_MODULES([INIH], [inih])
PKG_CHECK_MODULES([NCURSES], [ncursesw])
PKG_CHECK_MODULES([CHECK], [check >= 0.15], [], [AC_MSG_WARN([make check needs the Check library])])

dnl The first python3 on PATH may be a private one that lacks the distribution's pytest.
AC_CACHE_CHECK([for a Python with pytest], [ac_cv_path_TEST_PYTHON],
  [AC_PATH_PROGS_FEATURE_CHECK([TEST_PYTHON], [python3],
    ["$ac_path_TEST_PYTHON" -c 'import pytest' 2>/dev/null &&
       ac_cv_path_TEST_PYTHON=$ac_path_TEST_PYTHON ac_path_TEST_PYTHON_found=:],
    [ac_cv_path_TEST_PYTHON=no], [/usr/bin$PATH_SEPARATOR$PATH])])
AC_SUBST([TEST_PYTHON], [$ac_cv_path_TEST_PYTHON])

dnl Automake's own choice is not where Debian's Python looks.
AC_ARG_WITH([pythondir],
  [AS_HELP_STRING([--with-pythondir=DIR], [folder for the Python module @<:@where python3 looks@:>@])],
  [pythondir=$withval],
  [AC_PATH_PROG([SYSTEM_PYTHON], [python3], [false], [/usr/bin$PATH_SEPARATOR$PATH])
   AS_IF([test "$prefix" = NONE], [python_prefix=$ac_default_prefix], [python_prefix=$prefix])
   python_folder=`"$SYSTEM_PYTHON" "$srcdir/src/python/install_folder.py" "$python_prefix"` ||
     python_folder=lib/python3/dist-packages
   pythondir='${prefix}'/$python_folder])
AC_SUBST([pythondir])

dnl FTD_FOLDER(NAME, WHAT, DEFAULT). The defaults lie under the prefix; systemd and udev look there.
AC_DEFUN([FTD_FOLDER],
  [AC_ARG_WITH([$1], [AS_HELP_STRING([--with-$1=DIR], [folder for $2 @<:@$3@:>@])],
     [AS_CASE([$withval], [yes|no], [AC_MSG_ERROR([--with-$1 takes a folder])])
      $1=$withval], [$1='$3'])
   AC_SUBST([$1])])
FTD_FOLDER([systemdunitdir], [the systemd units], [${prefix}/lib/systemd/system])
FTD_FOLDER([sysusersdir], [the sysusers.d file], [${prefix}/lib/sysusers.d])
FTD_FOLDER([udevrulesdir], [the udev rules], [${prefix}/lib/udev/rules.d])
FTD_FOLDER([bashcompletiondir], [the bash completion], [${datadir}/bash-completion/completions])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
AS_IF([test "$enable_werror" = yes], [AC_SUBST([WERROR], [-Werror])])

AC_CONFIG_FILES([Makefile ftd.pc:src/client/ftd.pc.in])
AC_OUTPUT
