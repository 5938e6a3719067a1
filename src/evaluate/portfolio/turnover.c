/* The portfolio that a limit on turnover lets an investor reach. */
#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "evaluate/portfolio/portfolio.h"
#include "stats/matrix.h"

enum { BUY, SELL, SIDES };

typedef struct {
    const double *held, *wanted;
    double lowest, highest; /* of a weight */
    double amounts[SIDES];  /* to be bought and sold in all */
} trade;

static double wish(const trade *self, const double *from, size_t side, size_t asset) {
    return (side == BUY ? 1 : -1) * (self->wanted[asset] - from[asset]);
}

/* Every purchase is cut by one factor, and every sale by another. */
static void go_part_way(const trade *self, size_t p, double *weights) {
    double wishes[SIDES] = {0};
    for (size_t i = 0; i < p; i++)
        for (size_t side = BUY; side < SIDES; side++)
            wishes[side] += fmax(wish(self, self->held, side, i), 0);
    for (size_t i = 0; i < p; i++) {
        const size_t side = self->wanted[i] > self->held[i] ? BUY : SELL;
        const double share = self->amounts[side] > 0 ? self->amounts[side] / wishes[side] : 0;
        weights[i] = self->held[i] + share * (self->wanted[i] - self->held[i]);
    }
}

/* Brings the holdings within their bounds, out of the amounts. False if those do not suffice. */
static bool obey_bounds(trade *self, size_t p, double *start) {
    double needed[SIDES] = {0};
    for (size_t i = 0; i < p; i++) {
        start[i] = fmin(fmax(self->held[i], self->lowest), self->highest);
        needed[start[i] > self->held[i] ? BUY : SELL] += fabs(start[i] - self->held[i]);
    }
    if (needed[BUY] > self->amounts[BUY] || needed[SELL] > self->amounts[SELL])
        return false;
    for (size_t side = BUY; side < SIDES; side++)
        self->amounts[side] -= needed[side];
    return true;
}

/* The solver starts from a corner: the most wished trades of a side, each as far as it can go. */
static void fill_side(const trade *self, const double *start, size_t side, size_t p,
                      fmrsv_quadratic *problem) {
    double *x = problem->x + side * p, left = self->amounts[side];
    const double *uppers = problem->uppers + side * p;
    problem->free[side] = side * p;
    do {
        size_t next = p;
        for (size_t i = 0; i < p; i++)
            if (x[i] == 0 && uppers[i] > 0 &&
                (next == p || wish(self, start, side, i) > wish(self, start, side, next)))
                next = i;
        if (next == p)
            return;
        problem->free[side] = side * p + next;
        left -= x[next] = fmin(left, uppers[next]);
    } while (left > 0);
}

/* The variables are the purchases and the sales, from `weights`. */
static bool minimise_variance(fmrsv_portfolios *portfolios, const trade *self, const double *cov,
                              double *weights) {
    const size_t p = portfolios->assets;
    fmrsv_quadratic *problem = &portfolios->problem;
    fmrsv_portfolios_pose_two_sides(portfolios, cov);
    fmrsv_packed_product(p, cov, weights, problem->linear);
    for (size_t i = 0; i < p; i++) {
        problem->linear[p + i] = -problem->linear[i];
        problem->uppers[i] = self->highest - weights[i];
        problem->uppers[p + i] = weights[i] - self->lowest;
        problem->rows[i] = problem->rows[3 * p + i] = 1;
        problem->rows[p + i] = problem->rows[2 * p + i] = 0;
    }
    for (size_t side = BUY; side < SIDES; side++) {
        if (self->amounts[side] == 0)
            memset(problem->uppers + side * p, 0, p * sizeof(double));
        fill_side(self, weights, side, p, problem);
    }
    const bool solved = fmrsv_quadratic_solve(problem);
    for (size_t i = 0; i < p; i++)
        weights[i] += problem->x[i] - problem->x[p + i];
    return solved;
}

bool fmrsv_portfolios_limit_turnover(fmrsv_portfolios *self, size_t portfolio, const double *cov,
                                     const double *held, const double *wanted, double *weights) {
    const size_t p = self->assets;
    const fmrsv_portfolio_kind kind = self->kinds[portfolio];
    const double cap = self->settings.max_turnover;
    double turnover = 0, net = 0;
    for (size_t i = 0; i < p; i++) {
        turnover += fabs(wanted[i] - held[i]);
        net += wanted[i] - held[i];
    }
    if (turnover <= cap)
        return false;
    const double bought = fmin(fmax((cap + net) / 2, 0), cap);
    const bool bounded = kind == FMRSV_LONG_ONLY, capped = bounded && self->settings.max_weight > 0;
    const trade whole = {held,
                         wanted,
                         bounded ? 0 : -HUGE_VAL,
                         capped ? self->settings.max_weight : HUGE_VAL,
                         {bought, cap - bought}};
    trade rest = whole;
    const bool optimised = (kind == FMRSV_GMV || bounded) && obey_bounds(&rest, p, weights) &&
                           fmrsv_portfolios_factorise(self, cov) &&
                           minimise_variance(self, &rest, cov, weights);
    if (!optimised)
        go_part_way(&whole, p, weights);
    return true;
}
