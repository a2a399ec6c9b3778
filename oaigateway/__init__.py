"""An OAI-PMH repository and harvesting gateway. Programs use `oaigateway.api`; all else here is internal."""
