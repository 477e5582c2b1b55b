/* DSP/BIOS 5's types. */
#ifndef PROCSYNC_STD_H
#define PROCSYNC_STD_H

#include <xdc/std.h>

typedef long LgInt;
typedef unsigned long LgUns;
typedef unsigned long LgBits;
typedef short MdInt;
typedef unsigned short MdUns;
typedef unsigned short MdBits;
typedef char SmInt;
typedef unsigned char SmUns;
typedef unsigned char SmBits;
typedef unsigned char Byte;
typedef unsigned Bits;

#define ArgToInt(value) ((Int)(value))
#define ArgToPtr(value) ((Ptr)(value))

#endif
