#!/bin/sh
# One rank for each node, which uses all its cores or GPUs. Submit it with sbatch.
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=04:00:00
#SBATCH --requeue

# If a node fails or the time runs out, the same job resumes from the store in --out.
mpirun --bind-to none spat run study.toml --out results/study
