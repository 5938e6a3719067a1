/* Datasets of an HDF5 file that any program wrote, netCDF-4 and MATLAB 7.3 among them. */
#pragma once

#include "hdf/session.h"
#include "input/binary/objects.h"

typedef struct {
    fmrsv_objects *objects;
    fmrsv_hdf_session session;
    hid_t file;
} fmrsv_hdf5_reader;

/* "" if the attribute is absent, or is not one string. */
const char *fmrsv_hdf5_text_attribute(fmrsv_hdf5_reader *self, hid_t dataset, const char *name);

/* Fills in the values of an object that was listed from the dataset. */
void fmrsv_hdf5_read_values(fmrsv_hdf5_reader *self, hid_t dataset, fmrsv_object *object);

/* Applies the attributes of the CF conventions: missing values, packing and the units of time. */
void fmrsv_hdf5_apply_conventions(fmrsv_hdf5_reader *self, hid_t dataset, fmrsv_object *object);
