// A bridge's part as the engine. It cannot see paper, so a page counts as delivered when the printer has taken its
// last byte. Positions are totals of bytes given to the printer.

#ifndef SHEETS_H
#define SHEETS_H

#include "micropjl.h"

// Takes the module's events, and returns the answer to each.
pjl_answer sheets_note(pjl_event event, int32_t value, uint32_t position);

// Tells the module of pages that were counted or have gone out. Returns whether there were any.
bool sheets_report(uint32_t position_taken);

#endif
