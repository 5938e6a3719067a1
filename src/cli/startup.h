/* Readies the libraries that the program is linked with. */
#pragma once

/* To be called first of all. */
void fmrsv_start_libraries(void);
