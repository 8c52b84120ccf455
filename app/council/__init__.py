"""What the council sets: the city, its areas, carriers, priorities and quotas."""
