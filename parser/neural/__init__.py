"""The neural scorer: a pretrained encoder and a small head, which weigh a latent grammar's forest anew."""
