/** Modules all of whose functions are the kernel's, or a library's that runs threads. */
const MODULES = [
  // SYS/BIOS and XDCtools
  'BIOS Task Swi Hwi Clock Idle Semaphore Event Mailbox Queue Load Seconds Core',
  'Gate[A-Z]\\w* Gate Heap[A-Z]\\w* Sync[A-Z]\\w* IHeap IGateProvider ISync Memory',
  'System Sys(?:Min|Std|Callback) Error Assert Diags Log Logger[A-Z]\\w* Registry Text Startup',
  'Timestamp TimestampProvider Thread Sem(?:Thread|Process)',
  // The layer between TI's drivers and the kernel
  '(?:Task|Swi|Hwi|Clock|Semaphore|Mutex|Event|Mailbox|Queue)P',
  // IPC
  'Ipc IpcMgr MultiProc Notify MessageQ SharedRegion ListMP List NameServer Stream RPMessage',
  // DSP/BIOS
  'TSK SEM QUE MBX SWI PRD HWI IDL LCK ATM STS BUF PIP SIO GIO MSGQ POOL HOOK HST ECM',
];

/** Those of modules whose prefix the drivers of some devices have too, and those with no prefix. */
const FUNCTIONS = [
  'Timer_(?:reconfig|trigger|getExpiredCounts|getExpiredTicks|getCurrentTick|getMaxTicks|setNextTick)',
  'MEM_(?:alloc|calloc|valloc|free|stat|define|redefine|undefine|getBaseAddress|increaseTableSize)',
  // The NDK
  '(?:NC|NDK|NIMU)_\\w+ Cfg(?:New|Free|AddEntry|GetEntry|RemoveEntry|Execute|[GS]etDefault)',
  'fd(?:OpenSession|CloseSession|Close|Select|Poll|Error|Share) Daemon(?:New|Free)',
  'Task(?:Create|Destroy|Exit|Self|Sleep|Yield|Block|[GS]etPri) Sem(?:Create|Delete|Pend|Post)',
  'socket bind listen accept connect recv recvfrom recvnc recvncfrom send sendto [gs]etsockopt',
  'll(?:Enter|Exit) Rt(?:New|Find|Remove|Ref|DeRef|Walk\\w+)',
  // POSIX, which SYS/BIOS has on top of its tasks
  '(?:pthread|mq)_\\w+ sem_(?:init|destroy|wait|trywait|timedwait|post|getvalue)',
  'timer_(?:create|delete|settime|gettime)',
  '(?:ti_sysbios|ti_sdo|ti_ipc|xdc_runtime)_\\w+',
];

const anyOf = (lists: readonly string[]): string => lists.join(' ').replaceAll(' ', '|');

/** After a module's name, TI's own begin in lower case, but for those that every module has. */
const KERNEL_NAME = new RegExp(
  `^(?:(?:${anyOf(MODULES)})_(?:[a-z]|(?:Params|Handle|Object|Module)_)\\w*|${anyOf(FUNCTIONS)})$`,
);

/** Whether a function with no body is one that must not become a stub. */
export function isKernelName(name: string): boolean {
  return KERNEL_NAME.test(name) && !/^Hwi_(eventMap|ack)$|^HWI_eventMap$/.test(name);
}
