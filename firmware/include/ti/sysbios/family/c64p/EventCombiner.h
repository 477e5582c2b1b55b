/* Each function that is plugged in is a Hwi of its own. */
#ifndef PROCSYNC_TI_SYSBIOS_FAMILY_C64P_EVENTCOMBINER_H
#define PROCSYNC_TI_SYSBIOS_FAMILY_C64P_EVENTCOMBINER_H

#include <xdc/std.h>

typedef Void (*EventCombiner_FuncPtr)(UArg arg);

Void EventCombiner_dispatchPlug(UInt event, EventCombiner_FuncPtr fxn, UArg arg, Bool unmask);
Void EventCombiner_enableEvent(UInt event);
Void EventCombiner_disableEvent(UInt event);
Void EventCombiner_dispatch(UInt group);

#endif
