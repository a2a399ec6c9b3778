"""The record model and the formats. Internal, except what `oaigateway.api` hands out."""
