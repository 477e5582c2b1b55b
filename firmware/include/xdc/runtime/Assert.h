#ifndef PROCSYNC_XDC_RUNTIME_ASSERT_H
#define PROCSYNC_XDC_RUNTIME_ASSERT_H

#include <xdc/runtime/Diags.h>
#include <xdc/runtime/Error.h>

typedef Bits32 Assert_Id;

Void procsync_assert(CString condition);

#ifdef xdc_runtime_Assert_DISABLE_ALL
#define Assert_isTrue(condition, id) ((Void)0)
#else
#define Assert_isTrue(condition, id) ((condition) ? (Void)0 : procsync_assert(#condition))
#endif

#define xdc_runtime_Assert_isTrue Assert_isTrue

#endif
