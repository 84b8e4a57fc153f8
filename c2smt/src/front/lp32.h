/* Redefines the predefined macros of ILP32 for a 16-bit int. */
#undef __SIZEOF_INT__
#define __SIZEOF_INT__ 2
#undef __INT_WIDTH__
#define __INT_WIDTH__ 16
#undef __INT_MAX__
#define __INT_MAX__ 0x7fff
#undef __SIZE_TYPE__
#define __SIZE_TYPE__ long unsigned int
#undef __UINTPTR_TYPE__
#define __UINTPTR_TYPE__ long unsigned int
#undef __PTRDIFF_TYPE__
#define __PTRDIFF_TYPE__ long int
#undef __INTPTR_TYPE__
#define __INTPTR_TYPE__ long int
#undef __WCHAR_TYPE__
#define __WCHAR_TYPE__ long int
#undef __WINT_TYPE__
#define __WINT_TYPE__ long unsigned int
#undef __CHAR32_TYPE__
#define __CHAR32_TYPE__ long unsigned int
#undef __INT32_TYPE__
#define __INT32_TYPE__ long int
#undef __UINT32_TYPE__
#define __UINT32_TYPE__ long unsigned int
