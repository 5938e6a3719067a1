/* The attributes of the result files, but for the hashes of the inputs, whose names vary. */
#pragma once

/* X(text or number, handle, name in the file) */
#define FMRSV_ATTRIBUTES(X)                                                                        \
    /* Of every file. */                                                                           \
    X(number, format_version, "format_version")                                                    \
    X(number, simulated, "simulated")                                                              \
    X(text, program, "program")                                                                    \
    X(text, program_version, "program_version")                                                    \
    X(text, kind, "kind")                                                                          \
    X(text, job_name, "job_name")                                                                  \
    X(text, job, "job")                                                                            \
    X(text, data_notes, "data_notes")                                                              \
    X(text, data_warnings, "data_warnings")                                                        \
    X(text, warnings, "warnings")                                                                  \
    /* Of a backtest and of a forecast. */                                                         \
    X(number, periods_per_year, "periods_per_year")                                                \
    X(number, horizon, "horizon")                                                                  \
    /* Of a backtest. */                                                                           \
    X(text, realized_proxy, "realized_proxy")                                                      \
    X(number, every, "every")                                                                      \
    X(number, confidence, "confidence")                                                            \
    X(number, min_test_days, "min_test_days")                                                      \
    X(number, cost_basis_points, "cost_basis_points")                                              \
    /* Of a forecast. */                                                                           \
    X(text, window_from, "window_from")                                                            \
    X(text, window_to, "window_to")                                                                \
    /* Of a fit. */                                                                                \
    X(text, model, "model")                                                                        \
    X(text, instruction_set, "instruction_set")                                                    \
    X(number, chains, "chains")                                                                    \
    X(number, burnin, "burnin")                                                                    \
    X(number, draws, "draws")                                                                      \
    X(number, retries, "retries")                                                                  \
    X(number, min_ess, "min_ess")                                                                  \
    X(number, max_rhat, "max_rhat")                                                                \
    X(number, converged, "converged")                                                              \
    X(number, paths_draws, "paths/draws")                                                          \
    X(text, posterior_inference_library, "posterior/inference_library")                            \
    X(text, posterior_inference_library_version, "posterior/inference_library_version")
