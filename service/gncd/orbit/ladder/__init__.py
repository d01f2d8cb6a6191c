"""The control ladder of Ferreira (2021): two nonlinear MPCs, then two LQRs."""
