/* Fits a model to the data of a job file, and prints the next day's forecast.
 *
 *     cc example.c $(pkg-config --cflags --libs fmrsv) -lm -o example
 *     ./example study/job.ini */
#include <math.h>
#include <stdio.h>

#include <fmrsv/fmrsv.h>

static fmrsv_status print_forecast(const fmrsv_result *fit, fmrsv_error *error) {
    fmrsv_variable mean, cov;
    if (fmrsv_result_variable(fit, "forecast/forecast_mean", &mean, error) ||
        fmrsv_result_variable(fit, "forecast/forecast_cov", &cov, error))
        return error->status;
    printf("%-10s %8s %10s\n", "asset", "mean", "volatility");
    for (size_t i = 0; i < mean.size; i++)
        printf("%-10s %8.4f %10.4f\n", mean.labels[0][i], mean.values[i],
               sqrt(cov.values[i * mean.size + i]));
    for (size_t i = 0; fmrsv_result_warning(fit, i); i++)
        fprintf(stderr, "warning: %s\n", fmrsv_result_warning(fit, i));
    return FMRSV_OK;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: example JOB\n");
        return 2;
    }
    fmrsv_settings *settings = NULL;
    fmrsv_data *data = NULL;
    fmrsv_result *fit = NULL;
    fmrsv_error error = {0};
    const int failed = fmrsv_settings_create(&settings, argv[1], &error) ||
                       fmrsv_settings_set(settings, "mcmc.chains", "2", &error) ||
                       fmrsv_data_from_files(&data, settings, &error) ||
                       fmrsv_result_from_fit(&fit, data, settings, "fmrsv", NULL, &error) ||
                       print_forecast(fit, &error);
    if (failed)
        fprintf(stderr, "error: %s\n", error.message);
    fmrsv_result_free(fit);
    fmrsv_data_free(data);
    fmrsv_settings_free(settings);
    return failed;
}
