"""Postgres itself refuses overbooking, whoever writes the row."""

from alembic import op

revision = "0002"
down_revision = "0001"

FUNCTION = """
CREATE FUNCTION refuse_overbooking() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    own integer;
    needed numeric;
    held_before boolean := TG_OP = 'UPDATE'
        AND OLD.status IN ('confirmed', 'checked_in') AND OLD.area_id = NEW.area_id;
BEGIN
    IF held_before AND NEW.starts_at >= OLD.starts_at AND NEW.ends_at <= OLD.ends_at THEN
        RETURN NULL;
    END IF;
    -- At a stricter level, the count below would miss what others committed during the wait for the lock.
    IF current_setting('transaction_isolation') <> 'read committed' THEN
        RAISE EXCEPTION 'bookings must be written at READ COMMITTED'
            USING ERRCODE = 'invalid_transaction_state';
    END IF;
    SELECT spots INTO own FROM areas WHERE id = NEW.area_id FOR NO KEY UPDATE;

    -- Mostly, too few stays touch this one to fill the area, whenever they come.
    IF own >= (
        SELECT count(*) FROM bookings
        WHERE area_id = NEW.area_id AND status IN ('confirmed', 'checked_in')
            AND starts_at > NEW.starts_at - interval '24 hours'
            AND starts_at < NEW.ends_at AND ends_at > NEW.starts_at
    ) AND NOT EXISTS (
        SELECT FROM closures
        WHERE area_id = NEW.area_id AND starts_at < NEW.ends_at AND ends_at > NEW.starts_at
    ) THEN
        RETURN NULL;
    END IF;

    WITH holds (starts_at, ends_at, spots) AS (
        SELECT starts_at, ends_at, count(*) FROM bookings
        WHERE area_id = NEW.area_id AND status IN ('confirmed', 'checked_in')
            AND starts_at > NEW.starts_at - interval '24 hours'
            AND starts_at < NEW.ends_at AND ends_at > NEW.starts_at
        GROUP BY starts_at, ends_at
        UNION ALL
        SELECT starts_at, ends_at, coalesce(spots, 1000000000) FROM closures
        WHERE area_id = NEW.area_id AND starts_at < NEW.ends_at AND ends_at > NEW.starts_at
        UNION ALL
        SELECT starts_at, ends_at, -spots FROM temporary_spots
        WHERE area_id = NEW.area_id AND starts_at < NEW.ends_at AND ends_at > NEW.starts_at
        UNION ALL
        -- The time that the booking held already is not in question.
        SELECT OLD.starts_at, OLD.ends_at, -1000000000000000
        WHERE held_before AND OLD.starts_at < NEW.ends_at AND OLD.ends_at > NEW.starts_at
    )
    SELECT max(load) INTO needed FROM (
        SELECT sum(step) OVER (ORDER BY instant) AS load
        FROM holds, LATERAL (
            VALUES (greatest(starts_at, NEW.starts_at), spots), (least(ends_at, NEW.ends_at), -spots)
        ) AS steps (instant, step)
    ) AS loads;

    IF needed > own THEN
        RAISE EXCEPTION 'area % has no spot free from % to %', NEW.area_id, NEW.starts_at, NEW.ends_at
            USING ERRCODE = 'exclusion_violation', CONSTRAINT = 'bookings_fit';
    END IF;
    RETURN NULL;
END
$$
"""

TRIGGER = """
CREATE TRIGGER bookings_fit
AFTER INSERT OR UPDATE OF area_id, starts_at, ends_at, status ON bookings
FOR EACH ROW WHEN (NEW.status IN ('confirmed', 'checked_in'))
EXECUTE FUNCTION refuse_overbooking()
"""


def upgrade() -> None:
    op.execute(FUNCTION)
    op.execute(TRIGGER)
