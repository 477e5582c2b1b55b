#ifndef PROCSYNC_XDC_STD_H
#define PROCSYNC_XDC_STD_H

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

/* TI's other headers test these before they define the same types. */
#define xdc_std__include
#define _TI_STD_TYPES

#define Void void
#define xdc_Void void

#define PROCSYNC_TYPE(type, Name) \
    typedef type Name;            \
    typedef type xdc_##Name

PROCSYNC_TYPE(char, Char);
PROCSYNC_TYPE(unsigned char, UChar);
PROCSYNC_TYPE(short, Short);
PROCSYNC_TYPE(unsigned short, UShort);
PROCSYNC_TYPE(int, Int);
PROCSYNC_TYPE(unsigned, UInt);
PROCSYNC_TYPE(long, Long);
PROCSYNC_TYPE(unsigned long, ULong);
PROCSYNC_TYPE(int64_t, LLong);
PROCSYNC_TYPE(uint64_t, ULLong);
PROCSYNC_TYPE(float, Float);
PROCSYNC_TYPE(double, Double);
PROCSYNC_TYPE(long double, LDouble);
PROCSYNC_TYPE(size_t, SizeT);
PROCSYNC_TYPE(va_list, VaList);
PROCSYNC_TYPE(unsigned short, Bool);
PROCSYNC_TYPE(void *, Ptr);
PROCSYNC_TYPE(const void *, CPtr);
PROCSYNC_TYPE(char *, String);
PROCSYNC_TYPE(const char *, CString);
PROCSYNC_TYPE(int, IArg);
PROCSYNC_TYPE(unsigned, UArg);
PROCSYNC_TYPE(int8_t, Int8);
PROCSYNC_TYPE(int16_t, Int16);
PROCSYNC_TYPE(int32_t, Int32);
PROCSYNC_TYPE(int64_t, Int64);
PROCSYNC_TYPE(uint8_t, UInt8);
PROCSYNC_TYPE(uint16_t, UInt16);
PROCSYNC_TYPE(uint32_t, UInt32);
PROCSYNC_TYPE(uint64_t, UInt64);
PROCSYNC_TYPE(uint8_t, Bits8);
PROCSYNC_TYPE(uint16_t, Bits16);
PROCSYNC_TYPE(uint32_t, Bits32);
PROCSYNC_TYPE(uint64_t, Bits64);

typedef int (*Fxn)();
typedef Fxn xdc_Fxn;

/* The older spellings. */
typedef uint8_t Uint8;
#if defined __TMS320C28XX__ || defined DSP28_DATA_TYPES
/* The C2000's device headers define these too, and must agree. */
typedef unsigned Uint16;
typedef unsigned long Uint32;
#else
typedef uint16_t Uint16;
typedef uint32_t Uint32;
#endif
typedef uint64_t Uint64;
typedef unsigned Uns;
typedef int Arg;

#undef TRUE
#undef FALSE
#define TRUE 1
#define FALSE 0

#define PROCSYNC_INLINE static __inline__ __attribute__((unused))

typedef union {
    Float f;
    IArg a;
} xdc_FloatData;

PROCSYNC_INLINE IArg floatToArg(Float value)
{
    xdc_FloatData both;
    both.f = value;
    return both.a;
}

PROCSYNC_INLINE Float argToFloat(IArg value)
{
    xdc_FloatData both;
    both.a = value;
    return both.f;
}

#define iargToPtr(value) ((Ptr)(value))
#define uargToPtr(value) ((Ptr)(value))
#define iargToFxn(value) ((Fxn)(value))
#define uargToFxn(value) ((Fxn)(value))

#endif
