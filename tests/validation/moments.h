/* Functions of parameters, paths and data whose mean under the joint distribution is zero. */
#pragma once

#include "validation/joint.h"

typedef struct {
    char text[160];
} moment_name;

typedef struct {
    double open;         /* summed over the present replication */
    double sum, squares; /* over the finished ones */
    moment_name name;
} moment;

typedef struct {
    size_t count, replications;
    size_t next; /* the one that is being added to */
    moment *all;
    double *noise;  /* [columns][days] the model's standardised noises; 0 where unobserved */
    double *ranks;  /* [parameters] each one's prior distribution function, less a half */
    size_t columns; /* shocks, innovations, returns, indices, realized covariances */
    moment_name *column_names;
    fmrsv_pool pool;
} moments;

void moments_init(moments *self, const joint *draw);

/* The draws of one replication may depend on each other. Replications are independent. */
void moments_add(moments *self, const joint *draw);
void moments_end_replication(moments *self);

/* The one that is the most standard errors from zero, and how many that is. */
const moment *moments_worst(const moments *self, double *score);

void moments_free(moments *self);
