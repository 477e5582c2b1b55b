#ifndef PROCSYNC_C6X_H
#define PROCSYNC_C6X_H

/* The control registers of the C6000. These hold what is written to them, and do nothing more. */
extern volatile unsigned int AMR, CSR, IFR, ISR, ICR, IER, ISTP, IRP, NRP, ECR, EFR, IERR, TSR;
extern volatile unsigned int ITSR, NTSR, SSR, ILC, RILC, REP, GPLYA, GPLYB, GFPGFR;
extern volatile unsigned int FADCR, FAUCR, FMCR, TSCH;

unsigned int procsync_coreNumber(void);
unsigned int Timestamp_get32(void);

#define DNUM (procsync_coreNumber())

/* A write only starts the counter, which here always runs. */
#define TSCL (*(unsigned int[]){ Timestamp_get32() })

#endif
