"""Rules, profiles and patching. Internal, except what `oaigateway.api` hands out."""
