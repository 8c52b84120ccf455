--
-- PostgreSQL database dump
--


-- Dumped from database version 15.18 (Debian 15.18-0+deb12u1)
-- Dumped by pg_dump version 18.6

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

--
-- Name: end_links_of_booking(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.end_links_of_booking() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM links WHERE booking_id = OLD.id;
    RETURN NULL;
END
$$;


--
-- Name: end_links_of_vehicle(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.end_links_of_vehicle() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM links WHERE carrier_id = OLD.carrier_id AND vehicle_id = OLD.id;
    RETURN NULL;
END
$$;


--
-- Name: refuse_change(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.refuse_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE EXCEPTION 'the audit trail can only be added to' USING ERRCODE = 'restrict_violation';
END
$$;


--
-- Name: refuse_change_of_charges(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.refuse_change_of_charges() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE EXCEPTION '% can only be added to', TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
END
$$;


--
-- Name: refuse_overbooking(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.refuse_overbooking() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO '$user', 'public'
    AS $$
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
$$;


SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: accounts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.accounts (
    id uuid NOT NULL,
    key_id uuid NOT NULL,
    email text NOT NULL,
    password text,
    language text,
    address text NOT NULL,
    token_digest bytea,
    token_until timestamp with time zone,
    token_from_command boolean DEFAULT false NOT NULL,
    subject text,
    code_secret text,
    code_step integer,
    recovery_digests jsonb
);


--
-- Name: alembic_version; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);


--
-- Name: allocation_runs; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.allocation_runs (
    allocation_id uuid NOT NULL,
    run_id uuid NOT NULL
);


--
-- Name: allocations; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.allocations (
    id uuid NOT NULL,
    day date NOT NULL,
    dry_run boolean NOT NULL,
    started_by text NOT NULL,
    seed integer NOT NULL,
    factors jsonb NOT NULL,
    deadline timestamp with time zone,
    created_at timestamp with time zone NOT NULL
);


--
-- Name: api_keys; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.api_keys (
    id uuid NOT NULL,
    digest bytea NOT NULL,
    hint text NOT NULL,
    role text NOT NULL,
    name text NOT NULL,
    carrier_id uuid,
    created_at timestamp with time zone NOT NULL,
    revoked_at timestamp with time zone,
    expires_at timestamp with time zone,
    made_by uuid,
    used_at timestamp with time zone,
    CONSTRAINT api_keys_owner CHECK (((role = 'carrier'::text) = (carrier_id IS NOT NULL)))
);


--
-- Name: applications; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.applications (
    id uuid NOT NULL,
    company text NOT NULL,
    name text NOT NULL,
    email text NOT NULL,
    note text,
    language text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    code_digest bytea,
    code_until timestamp with time zone
);


--
-- Name: area_days; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.area_days (
    day date NOT NULL,
    area_id integer NOT NULL,
    allocated_at timestamp with time zone
);


--
-- Name: area_shapes; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.area_shapes (
    area_id integer NOT NULL,
    geometry jsonb NOT NULL
);


--
-- Name: areas; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.areas (
    id integer NOT NULL,
    code text NOT NULL,
    name text NOT NULL,
    spots integer NOT NULL,
    lat double precision,
    lon double precision,
    mode text NOT NULL,
    hours text NOT NULL,
    max_stay_minutes integer,
    objective text NOT NULL,
    cap_minutes integer NOT NULL,
    hire_cost jsonb NOT NULL,
    max_vehicle_length_metres double precision,
    vehicle_kinds jsonb,
    check_in_since timestamp with time zone,
    estimated_spots integer,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    gap_minutes integer DEFAULT 0 NOT NULL,
    caution double precision,
    method text,
    retired_at timestamp with time zone,
    town text,
    postcode text,
    no_return_minutes integer DEFAULT 0 NOT NULL,
    held_back_percent integer DEFAULT 0 NOT NULL,
    max_stay_by_kind jsonb,
    CONSTRAINT areas_has_spots CHECK ((spots > 0))
);


--
-- Name: areas_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

CREATE SEQUENCE public.areas_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


--
-- Name: areas_id_seq; Type: SEQUENCE OWNED BY; Schema: public; Owner: -
--

ALTER SEQUENCE public.areas_id_seq OWNED BY public.areas.id;


--
-- Name: attempts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.attempts (
    digest bytea NOT NULL,
    count integer NOT NULL,
    until timestamp with time zone NOT NULL
);


--
-- Name: audit; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.audit (
    serial bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    actor text NOT NULL,
    key_id uuid,
    carrier_id uuid,
    action text NOT NULL,
    subject text,
    detail jsonb NOT NULL
);


--
-- Name: audit_notes; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.audit_notes (
    serial bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    detail jsonb NOT NULL
);


--
-- Name: audit_serial_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.audit ALTER COLUMN serial ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.audit_serial_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: bookings; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.bookings (
    id uuid NOT NULL,
    area_id integer NOT NULL,
    carrier_id uuid NOT NULL,
    vehicle_id uuid,
    request_id uuid,
    tour_id uuid,
    stop integer,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    status text NOT NULL,
    reference text,
    reason text,
    version integer NOT NULL,
    created_at timestamp with time zone NOT NULL,
    checked_in_at timestamp with time zone,
    checked_out_at timestamp with time zone,
    last_tap text,
    last_tap_at timestamp with time zone,
    reason_message jsonb,
    walk_minutes smallint DEFAULT '0'::smallint NOT NULL,
    blocked_percent smallint,
    warned_at timestamp with time zone,
    promised_at timestamp with time zone,
    promised_minutes smallint,
    rebooked boolean DEFAULT false NOT NULL,
    not_before timestamp with time zone,
    spent_minutes integer DEFAULT 0 NOT NULL,
    price bigint,
    currency text,
    tariff_id uuid,
    moved_late boolean DEFAULT false NOT NULL,
    cancelled_late_at timestamp with time zone,
    accepted_version integer,
    CONSTRAINT bookings_length CHECK (((starts_at < ends_at) AND ((ends_at - starts_at) <= '24:00:00'::interval))),
    CONSTRAINT bookings_status CHECK ((status = ANY (ARRAY['confirmed'::text, 'checked_in'::text, 'completed'::text, 'cancelled'::text, 'no_show'::text])))
);


--
-- Name: call_counts; Type: TABLE; Schema: public; Owner: -
--

CREATE UNLOGGED TABLE public.call_counts (
    caller text NOT NULL,
    until timestamp with time zone NOT NULL,
    calls bigint NOT NULL
);


--
-- Name: carriers; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.carriers (
    id uuid NOT NULL,
    name text NOT NULL,
    email text NOT NULL,
    language text DEFAULT 'en'::text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    limit_reason text,
    limited_until timestamp with time zone,
    suspended boolean DEFAULT false NOT NULL,
    no_shows_since timestamp with time zone,
    erased_at timestamp with time zone,
    limit_reason_message jsonb,
    phone text
);


--
-- Name: cds_policies; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.cds_policies (
    id uuid NOT NULL,
    published_at timestamp with time zone NOT NULL,
    content jsonb NOT NULL
);


--
-- Name: cds_zones; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.cds_zones (
    id uuid NOT NULL,
    area_id integer NOT NULL,
    number integer NOT NULL,
    curb_area_id uuid NOT NULL,
    space_id uuid,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone,
    updated_at timestamp with time zone NOT NULL,
    stamp text NOT NULL,
    south double precision NOT NULL,
    west double precision NOT NULL,
    north double precision NOT NULL,
    east double precision NOT NULL,
    outline text NOT NULL,
    geometry jsonb NOT NULL,
    properties jsonb NOT NULL
);


--
-- Name: charges; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.charges (
    serial bigint NOT NULL,
    id uuid NOT NULL,
    carrier_id uuid NOT NULL,
    booking_id uuid NOT NULL,
    area_id integer NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    minutes integer NOT NULL,
    kind text NOT NULL,
    amount bigint NOT NULL,
    currency text NOT NULL,
    month date NOT NULL,
    credits uuid,
    note text,
    created_at timestamp with time zone NOT NULL,
    CONSTRAINT charges_sign CHECK (((amount <> 0) AND ((amount < 0) = (credits IS NOT NULL))))
);


--
-- Name: charges_serial_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.charges ALTER COLUMN serial ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.charges_serial_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: city; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.city (
    id integer NOT NULL,
    name text DEFAULT 'Our city'::text NOT NULL,
    time_zone text DEFAULT 'UTC'::text NOT NULL,
    country text,
    cutoff time without time zone DEFAULT '22:00:00'::time without time zone NOT NULL,
    results_due time without time zone,
    horizon_days integer DEFAULT 30 NOT NULL,
    fairness_factor integer DEFAULT 1 NOT NULL,
    fairness_days integer DEFAULT 28 NOT NULL,
    move_minutes integer DEFAULT 240 NOT NULL,
    move_metres integer DEFAULT 500 NOT NULL,
    speed_kmh double precision DEFAULT '20'::double precision NOT NULL,
    detour_factor double precision DEFAULT '1.3'::double precision NOT NULL,
    default_travel_minutes integer DEFAULT 10 NOT NULL,
    margin_minutes integer DEFAULT 0 NOT NULL,
    walk_metres integer DEFAULT 200 NOT NULL,
    walk_kmh double precision DEFAULT '4.5'::double precision NOT NULL,
    check_in_minutes integer DEFAULT 10 NOT NULL,
    no_show_minutes integer DEFAULT 10 NOT NULL,
    no_show_limit integer,
    no_show_days integer DEFAULT 30 NOT NULL,
    retention_days integer DEFAULT 365,
    anonymous_until timestamp with time zone,
    has_quotas boolean DEFAULT false NOT NULL,
    has_limits boolean DEFAULT false NOT NULL,
    method text DEFAULT 'auto'::text NOT NULL,
    caution double precision DEFAULT '0'::double precision NOT NULL,
    lateness_minutes double precision DEFAULT '10'::double precision NOT NULL,
    overstay_percent integer DEFAULT 0 NOT NULL,
    stay_spread_percent integer DEFAULT 25 NOT NULL,
    share_declines boolean DEFAULT true NOT NULL,
    share_shift boolean DEFAULT false NOT NULL,
    local_holidays date[],
    overhang_minutes integer DEFAULT 60 NOT NULL,
    notice_minutes integer DEFAULT 30 NOT NULL,
    staff_passwords boolean DEFAULT true NOT NULL,
    require_second_factor boolean DEFAULT false NOT NULL,
    tariff_id uuid,
    late_cancel_minutes integer,
    require_vehicle boolean DEFAULT false NOT NULL,
    tight_minutes integer DEFAULT 10 NOT NULL,
    approve_confirmed boolean DEFAULT false NOT NULL,
    starter_minutes integer DEFAULT 120 NOT NULL,
    starter_bookings integer DEFAULT 6 NOT NULL,
    event_days integer,
    contact text,
    privacy_url text,
    accessibility_url text,
    tile_url text,
    tile_credit text,
    tile_credit_url text,
    CONSTRAINT city_one_row CHECK ((id = 1))
);


--
-- Name: closed_months; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.closed_months (
    month date NOT NULL
);


--
-- Name: closures; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.closures (
    id uuid NOT NULL,
    area_id integer NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    reason text NOT NULL,
    spots integer,
    CONSTRAINT closures_sense CHECK (((starts_at < ends_at) AND (spots > 0)))
);


--
-- Name: deliveries; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.deliveries (
    webhook_id uuid NOT NULL,
    event_id uuid NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    due_at timestamp with time zone,
    delivered_at timestamp with time zone,
    error text,
    error_message jsonb
);


--
-- Name: drafts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.drafts (
    id uuid NOT NULL,
    account_id uuid NOT NULL,
    content bytea NOT NULL,
    created_at timestamp with time zone NOT NULL
);


--
-- Name: events; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.events (
    id uuid NOT NULL,
    serial bigint NOT NULL,
    carrier_id uuid NOT NULL,
    "position" bigint,
    type text NOT NULL,
    data jsonb NOT NULL,
    created_at timestamp with time zone NOT NULL,
    packed bytea
);


--
-- Name: events_serial_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.events ALTER COLUMN serial ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.events_serial_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: expired_events; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.expired_events (
    carrier_id uuid NOT NULL,
    "position" bigint NOT NULL
);


--
-- Name: group_parts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.group_parts (
    id uuid NOT NULL,
    group_id uuid NOT NULL,
    file text,
    plan jsonb,
    later integer NOT NULL,
    tries integer NOT NULL,
    is_news boolean NOT NULL,
    due_at timestamp with time zone,
    ends_at timestamp with time zone NOT NULL
);


--
-- Name: import_choices; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.import_choices (
    headings text NOT NULL,
    choices jsonb NOT NULL,
    chosen_at timestamp with time zone NOT NULL
);


--
-- Name: joint_runs; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.joint_runs (
    id uuid NOT NULL,
    day date NOT NULL,
    file jsonb NOT NULL
);


--
-- Name: links; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.links (
    id uuid NOT NULL,
    token text NOT NULL,
    kind text NOT NULL,
    carrier_id uuid NOT NULL,
    booking_id uuid,
    vehicle_id uuid,
    created_at timestamp with time zone NOT NULL,
    made_by uuid,
    used_at timestamp with time zone
);


--
-- Name: lost_slots; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.lost_slots (
    booking_id uuid NOT NULL,
    area_id integer NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    walk_minutes integer NOT NULL,
    version integer NOT NULL
);


--
-- Name: mails; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.mails (
    id uuid NOT NULL,
    carrier_id uuid,
    to_name text,
    to_email text,
    language text NOT NULL,
    subject text NOT NULL,
    body text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    due_at timestamp with time zone,
    attempts integer NOT NULL,
    sent_at timestamp with time zone,
    error text,
    account_id uuid
);


--
-- Name: metric_totals; Type: TABLE; Schema: public; Owner: -
--

CREATE UNLOGGED TABLE public.metric_totals (
    series text NOT NULL,
    value double precision NOT NULL
);


--
-- Name: priorities; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.priorities (
    id integer NOT NULL,
    carrier_id uuid,
    vehicle_kind text,
    goods text,
    weight integer NOT NULL
);


--
-- Name: priorities_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

CREATE SEQUENCE public.priorities_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


--
-- Name: priorities_id_seq; Type: SEQUENCE OWNED BY; Schema: public; Owner: -
--

ALTER SEQUENCE public.priorities_id_seq OWNED BY public.priorities.id;


--
-- Name: quotas; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.quotas (
    id integer NOT NULL,
    carrier_id uuid,
    per text NOT NULL,
    minutes_per_day integer,
    open_bookings integer,
    days_ahead integer,
    minutes_per_area integer,
    requests_per_day integer,
    request_minutes_per_day integer,
    tight_requests_per_day integer
);


--
-- Name: quotas_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

CREATE SEQUENCE public.quotas_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


--
-- Name: quotas_id_seq; Type: SEQUENCE OWNED BY; Schema: public; Owner: -
--

ALTER SEQUENCE public.quotas_id_seq OWNED BY public.quotas.id;


--
-- Name: refusals; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.refusals (
    starts_at timestamp with time zone NOT NULL,
    area_id integer NOT NULL,
    carrier_id uuid NOT NULL,
    minutes integer NOT NULL
);


--
-- Name: requests; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.requests (
    id uuid NOT NULL,
    serial bigint NOT NULL,
    area_id integer NOT NULL,
    carrier_id uuid NOT NULL,
    vehicle_id uuid,
    earliest timestamp with time zone NOT NULL,
    latest timestamp with time zone NOT NULL,
    minutes integer NOT NULL,
    max_shift_minutes integer,
    goods text,
    reference text,
    after_id uuid,
    all_or_none boolean DEFAULT false NOT NULL,
    wait boolean DEFAULT false NOT NULL,
    series_id uuid,
    changed_alone boolean DEFAULT false NOT NULL,
    status text NOT NULL,
    cause text,
    reason text,
    shift_minutes integer,
    created_at timestamp with time zone NOT NULL,
    reason_message jsonb,
    walk_metres integer DEFAULT 0 NOT NULL,
    lat double precision,
    lon double precision,
    CONSTRAINT requests_sense CHECK (((earliest <= latest) AND (minutes > 0))),
    CONSTRAINT requests_status CHECK ((status = ANY (ARRAY['pending'::text, 'confirmed'::text, 'declined'::text, 'withdrawn'::text])))
);


--
-- Name: requests_serial_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.requests ALTER COLUMN serial ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.requests_serial_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: runs; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.runs (
    id uuid NOT NULL,
    allocation_id uuid NOT NULL,
    area_id integer NOT NULL,
    group_id uuid NOT NULL,
    joint_id uuid,
    day date NOT NULL,
    dry_run boolean NOT NULL,
    options jsonb NOT NULL,
    size integer NOT NULL,
    has_vehicles boolean NOT NULL,
    deadline timestamp with time zone,
    pace double precision NOT NULL,
    state text NOT NULL,
    due_at timestamp with time zone,
    failures integer NOT NULL,
    restarts integer NOT NULL,
    error text,
    read_at timestamp with time zone,
    sheet jsonb,
    alone jsonb,
    starts jsonb,
    outcome jsonb,
    finished_at timestamp with time zone,
    untold boolean NOT NULL,
    error_message jsonb,
    blocked jsonb,
    served_at jsonb,
    guests jsonb,
    tours jsonb
);


--
-- Name: sensor_events; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.sensor_events (
    id uuid NOT NULL,
    type text NOT NULL,
    at timestamp with time zone NOT NULL,
    received_at timestamp with time zone NOT NULL,
    device_id uuid NOT NULL,
    zone_id uuid,
    curb_area_id uuid,
    booking_id uuid,
    matched_by text,
    track uuid NOT NULL,
    plate text,
    personal jsonb,
    detail jsonb NOT NULL
);


--
-- Name: sensors; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.sensors (
    id uuid NOT NULL,
    at timestamp with time zone NOT NULL,
    zone_id uuid,
    curb_area_id uuid,
    status jsonb NOT NULL
);


--
-- Name: series; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.series (
    id uuid NOT NULL,
    carrier_id uuid NOT NULL,
    rule jsonb NOT NULL,
    skipped jsonb NOT NULL,
    created_at timestamp with time zone NOT NULL,
    ended_at timestamp with time zone
);


--
-- Name: sign_ins; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.sign_ins (
    id uuid NOT NULL,
    digest bytea NOT NULL,
    account_id uuid NOT NULL,
    browser text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    seen_at timestamp with time zone NOT NULL,
    proof text DEFAULT 'password'::text NOT NULL
);


--
-- Name: spent_times; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.spent_times (
    id uuid NOT NULL,
    booking_id uuid NOT NULL,
    carrier_id uuid NOT NULL,
    vehicle_id uuid,
    area_id integer NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL
);


--
-- Name: statements; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.statements (
    id uuid NOT NULL,
    number integer NOT NULL,
    carrier_id uuid NOT NULL,
    month date NOT NULL,
    currency text NOT NULL,
    total bigint NOT NULL,
    lines integer NOT NULL,
    issued_at timestamp with time zone NOT NULL
);


--
-- Name: stored_replies; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.stored_replies (
    owner uuid NOT NULL,
    key text NOT NULL,
    fingerprint bytea NOT NULL,
    status integer NOT NULL,
    body text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    packed bytea
);


--
-- Name: studies; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.studies (
    id uuid NOT NULL,
    kind text NOT NULL,
    name text,
    options jsonb NOT NULL,
    language text NOT NULL,
    file bytea NOT NULL,
    status text NOT NULL,
    due_at timestamp with time zone,
    attempts integer NOT NULL,
    error text,
    result jsonb,
    tables jsonb,
    plot bytea,
    days jsonb,
    created_at timestamp with time zone NOT NULL,
    finished_at timestamp with time zone,
    error_message jsonb
);


--
-- Name: taken_spots; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.taken_spots (
    id uuid NOT NULL,
    booking_id uuid NOT NULL,
    area_id integer NOT NULL,
    plate text,
    note text,
    reported_at timestamp with time zone NOT NULL,
    moved_on boolean NOT NULL,
    closed_at timestamp with time zone
);


--
-- Name: tariff_versions; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.tariff_versions (
    id uuid NOT NULL,
    serial integer NOT NULL,
    content jsonb NOT NULL
);


--
-- Name: tariff_versions_serial_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.tariff_versions ALTER COLUMN serial ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.tariff_versions_serial_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: temporary_spots; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.temporary_spots (
    id uuid NOT NULL,
    area_id integer NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    reason text NOT NULL,
    spots integer,
    CONSTRAINT temporary_spots_sense CHECK (((starts_at < ends_at) AND (spots IS NOT NULL) AND (spots > 0)))
);


--
-- Name: tour_requests; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.tour_requests (
    id uuid NOT NULL,
    carrier_id uuid NOT NULL,
    vehicle_id uuid,
    series_id uuid,
    changed_alone boolean NOT NULL,
    day date NOT NULL,
    body jsonb NOT NULL,
    stops jsonb NOT NULL,
    area_ids integer[] NOT NULL,
    shortest_minutes integer NOT NULL,
    taken boolean NOT NULL,
    status text NOT NULL,
    delay_minutes integer,
    reason text,
    reason_message jsonb,
    created_at timestamp with time zone NOT NULL,
    CONSTRAINT tour_requests_status CHECK ((status = ANY (ARRAY['pending'::text, 'confirmed'::text, 'declined'::text, 'withdrawn'::text])))
);


--
-- Name: tour_series; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.tour_series (
    id uuid NOT NULL,
    carrier_id uuid NOT NULL,
    rule jsonb NOT NULL,
    skipped jsonb NOT NULL,
    area_ids integer[] NOT NULL,
    created_at timestamp with time zone NOT NULL,
    ended_at timestamp with time zone
);


--
-- Name: tours; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.tours (
    id uuid NOT NULL,
    carrier_id uuid NOT NULL,
    day date NOT NULL,
    wish jsonb NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    proven boolean NOT NULL,
    created_at timestamp with time zone NOT NULL
);


--
-- Name: travel_times; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.travel_times (
    from_id integer NOT NULL,
    to_id integer NOT NULL,
    minutes integer NOT NULL,
    CONSTRAINT travel_times_sense CHECK ((minutes >= 0))
);


--
-- Name: vehicles; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.vehicles (
    id uuid NOT NULL,
    carrier_id uuid NOT NULL,
    plate text NOT NULL,
    kind text,
    length_metres double precision,
    removed_at timestamp with time zone
);


--
-- Name: violations; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.violations (
    id uuid NOT NULL,
    area_id integer NOT NULL,
    booking_id uuid,
    key_id uuid,
    plate text,
    at timestamp with time zone NOT NULL,
    verdict text NOT NULL,
    note text,
    created_at timestamp with time zone NOT NULL,
    photo bytea
);


--
-- Name: waits; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.waits (
    id uuid NOT NULL,
    serial bigint NOT NULL,
    area_id integer NOT NULL,
    carrier_id uuid NOT NULL,
    vehicle_id uuid,
    request_id uuid,
    booking_id uuid,
    earliest timestamp with time zone NOT NULL,
    latest timestamp with time zone NOT NULL,
    first_start timestamp with time zone NOT NULL,
    last_start timestamp with time zone NOT NULL,
    minutes integer NOT NULL,
    notice_minutes integer NOT NULL,
    reference text,
    status text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    choices integer[]
);


--
-- Name: waits_serial_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.waits ALTER COLUMN serial ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.waits_serial_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: webhooks; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.webhooks (
    id uuid NOT NULL,
    carrier_id uuid NOT NULL,
    url text NOT NULL,
    secret text NOT NULL,
    old_secret text,
    old_secret_until timestamp with time zone,
    created_at timestamp with time zone NOT NULL,
    removed_at timestamp with time zone,
    busy_until timestamp with time zone,
    dispatched_at timestamp with time zone,
    last_success_at timestamp with time zone,
    last_error text,
    last_error_message jsonb,
    made_by uuid,
    paused_until timestamp with time zone,
    disabled_at timestamp with time zone,
    failing_since timestamp with time zone,
    failure_mailed boolean DEFAULT false NOT NULL
);


--
-- Name: areas id; Type: DEFAULT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.areas ALTER COLUMN id SET DEFAULT nextval('public.areas_id_seq'::regclass);


--
-- Name: priorities id; Type: DEFAULT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.priorities ALTER COLUMN id SET DEFAULT nextval('public.priorities_id_seq'::regclass);


--
-- Name: quotas id; Type: DEFAULT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.quotas ALTER COLUMN id SET DEFAULT nextval('public.quotas_id_seq'::regclass);


--
-- Data for Name: accounts; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.accounts VALUES ('01a2a9c0-9f6e-769f-b456-736a01161440', '01a2a9c0-9f68-7929-8f93-94998789e366', 'clerk@example.org', NULL, NULL, 'https://kerb.example.org', NULL, NULL, false, NULL, NULL, NULL, NULL);


--
-- Data for Name: alembic_version; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.alembic_version VALUES ('0015');


--
-- Data for Name: allocation_runs; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.allocation_runs VALUES ('01a2a9c0-99ca-7fb1-a431-ea294d823286', '01a2a9c0-99e1-7a89-bdc8-19a74709945c');
INSERT INTO public.allocation_runs VALUES ('01a2a9c0-99ca-7fb1-a431-ea294d823286', '01a2a9c0-99e2-744b-aa7c-5b0a74be2885');


--
-- Data for Name: allocations; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.allocations VALUES ('01a2a9c0-99ca-7fb1-a431-ea294d823286', '2027-03-16', false, 'council', 1, '{}', '2027-03-15 09:00:00+00', '2027-03-15 08:00:00+00');


--
-- Data for Name: api_keys; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.api_keys VALUES ('01a2a9c0-9232-7b26-8629-55df0eb7c676', '\xaa84c9e6026f9331d74687b6aa0416832b10fd48b1d651fb78b5df12feef7ce6', 'bb_-SxBJs', 'admin', 'Sample', NULL, '2027-03-15 08:00:00+00', NULL, NULL, NULL, '2027-03-15 08:00:00+00');
INSERT INTO public.api_keys VALUES ('01a2a9c0-9417-7669-8fad-427a8f04f9c4', '\x1d45e3218f6b320ea5fa5d949abf6b1940e06505a05eb33b433dab31f58ff53f', 'bb_bZE3QO', 'carrier', 'Test carrier', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '2027-03-15 08:00:00+00', NULL, NULL, '01a2a9c0-9232-7b26-8629-55df0eb7c676', '2027-03-15 08:00:00+00');
INSERT INTO public.api_keys VALUES ('01a2a9c0-9dd0-74d6-9eb6-af6c44893f76', '\x2b0ae52acc2674512d9a887cdd18f11a3c036a7acb79270a920f964b81044b31', 'bb_e6wO-7', 'warden', 'Test warden', NULL, '2027-03-15 08:00:00+00', NULL, NULL, '01a2a9c0-9232-7b26-8629-55df0eb7c676', '2027-03-15 08:00:00+00');
INSERT INTO public.api_keys VALUES ('01a2a9c0-9e88-71f1-8663-91ac919d4c6c', '\x530912cc50fd945cf4dcf699f455488bb6b69961b031dde52b4bd0617a909684', 'bb_CAO0f0', 'sensor', 'Test camera', NULL, '2027-03-15 08:00:00+00', NULL, NULL, '01a2a9c0-9232-7b26-8629-55df0eb7c676', '2027-03-15 08:00:00+00');
INSERT INTO public.api_keys VALUES ('01a2a9c0-9f68-7929-8f93-94998789e366', '\xfe3b1c451ffec519b961ababe1789dfcf826455914d9d37f595e3a8d52b14384', '(account)', 'admin', 'Sample clerk', NULL, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL);


--
-- Data for Name: applications; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.applications VALUES ('01a2a9c0-9f82-7bdf-a0d1-53b32788a4c1', 'Sample Linen', 'Sample applicant', 'new@example.org', NULL, 'en', '2027-03-15 08:00:00+00', NULL, NULL);


--
-- Data for Name: area_days; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.area_days VALUES ('2027-03-16', 3, '2027-03-15 08:00:00+00');
INSERT INTO public.area_days VALUES ('2027-03-16', 4, '2027-03-15 08:00:00+00');


--
-- Data for Name: area_shapes; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.area_shapes VALUES (2, '{"type": "LineString", "coordinates": [[2.35, 48.85], [2.3502, 48.85]]}');


--
-- Data for Name: areas; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.areas VALUES (1, 'BRIDGE', 'Rua Áurea 2 \N ''n'' "half" \. 🚚', 1, 48.8512345678901, 2.35, 'first_come', '06:00-21:00', NULL, 'total_shift', 60, '[]', NULL, NULL, NULL, NULL, '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00', 0, NULL, NULL, NULL, NULL, NULL, 0, 0, NULL);
INSERT INTO public.areas VALUES (2, 'MILL', 'Street MILL', 2, 48.85, 2.35, 'first_come', '24/7', NULL, 'total_shift', 60, '[]', NULL, NULL, NULL, NULL, '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00', 0, NULL, NULL, NULL, NULL, NULL, 0, 0, NULL);
INSERT INTO public.areas VALUES (3, 'MARKET', 'Street MARKET', 1, 48.85, 2.35, 'nightly', '24/7', NULL, 'total_shift', 60, '[]', NULL, NULL, NULL, NULL, '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00', 0, NULL, NULL, NULL, NULL, NULL, 0, 0, NULL);
INSERT INTO public.areas VALUES (4, 'HARBOUR', 'Street HARBOUR', 1, 48.85, 2.35, 'nightly', '24/7', NULL, 'total_shift', 60, '[]', NULL, NULL, NULL, NULL, '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00', 0, NULL, NULL, NULL, NULL, NULL, 0, 0, NULL);


--
-- Data for Name: attempts; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.attempts VALUES ('\xf27ffa3616880863a85f0befb86d7d1bdec9850972f23a62c747315f0036365f', 1, '2027-03-15 08:15:00+00');


--
-- Data for Name: audit; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.audit VALUES (1, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'change_city', NULL, '{"name": "(withheld)", "time_zone": "Europe/Paris"}');
INSERT INTO public.audit VALUES (2, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'add_carrier', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '{"name": "(withheld)", "email": "(withheld)"}');
INSERT INTO public.audit VALUES (3, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'add_area', 'BRIDGE', '{"lat": "(withheld)", "lon": "(withheld)", "code": "BRIDGE", "mode": "first_come", "name": "(withheld)", "hours": "06:00-21:00", "spots": 1}');
INSERT INTO public.audit VALUES (4, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'add_area', 'MILL', '{"lat": "(withheld)", "lon": "(withheld)", "code": "MILL", "mode": "first_come", "name": "(withheld)", "spots": 2}');
INSERT INTO public.audit VALUES (5, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'add_area', 'MARKET', '{"lat": "(withheld)", "lon": "(withheld)", "code": "MARKET", "mode": "nightly", "name": "(withheld)", "spots": 1}');
INSERT INTO public.audit VALUES (6, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'add_area', 'HARBOUR', '{"lat": "(withheld)", "lon": "(withheld)", "code": "HARBOUR", "mode": "nightly", "name": "(withheld)", "spots": 1}');
INSERT INTO public.audit VALUES (7, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'set_travel_times', NULL, '{"items": [{"to": "HARBOUR", "from": "MARKET", "minutes": 4}, {"to": "MILL", "from": "BRIDGE", "minutes": 3}]}');
INSERT INTO public.audit VALUES (8, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'close_area', 'MILL', '{"id": "01a2a9c0-951e-7e17-9aec-aba92f64065d", "end": "2027-03-16T19:00:00", "spots": null, "start": "2027-03-16T18:00:00", "reason": "(withheld)"}');
INSERT INTO public.audit VALUES (9, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'add_temporary_spots', 'MILL', '{"id": "01a2a9c0-9554-7a53-b646-5d05877d4d40", "end": "2027-03-16T07:00:00", "spots": 1, "start": "2027-03-16T06:00:00", "reason": "(withheld)"}');
INSERT INTO public.audit VALUES (10, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'set_quotas', NULL, '{"items": [{"per": "vehicle", "minutes_per_day": 600}]}');
INSERT INTO public.audit VALUES (11, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'set_priorities', NULL, '{"items": [{"goods": "(withheld)", "weight": 3}]}');
INSERT INTO public.audit VALUES (12, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'set_tariffs', NULL, '{"items": [{"areas": ["MILL"], "per_minute": 2, "free_minutes": 5}], "currency": "EUR"}');
INSERT INTO public.audit VALUES (13, '2027-02-10 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-95bb-76c2-bccd-2f7d41f5b1ef', '{"end": "2027-02-10T10:20:00+01:00", "area": "MILL", "start": "2027-02-10T10:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (14, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'close_month', NULL, '{"month": "(withheld)"}');
INSERT INTO public.audit VALUES (15, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'change_city', NULL, '{"event_days": 14}');
INSERT INTO public.audit VALUES (16, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'add_webhook', '01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '{"url": "(withheld)"}');
INSERT INTO public.audit VALUES (17, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'add_vehicle', '01a2a9c0-9643-74c8-8522-96b07880118e', '{"kind": "(withheld)", "plate": "(withheld)", "length_metres": 5.9}');
INSERT INTO public.audit VALUES (18, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'send_request', '01a2a9c0-9657-7588-b8b3-b81619c1191e', '{"area": "MARKET", "latest": "2027-03-16T09:00:00", "minutes": 20, "vehicle": "(withheld)", "earliest": "2027-03-16T09:00:00"}');
INSERT INTO public.audit VALUES (19, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'send_request', '01a2a9c0-9681-74e5-bb47-63335420e14e', '{"area": "HARBOUR", "latest": "2027-03-16T09:00:00", "minutes": 20, "vehicle": "(withheld)", "earliest": "2027-03-16T09:00:00"}');
INSERT INTO public.audit VALUES (20, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'send_request', '01a2a9c0-9698-72b1-ba8e-4423fa0198eb', '{"area": "MARKET", "latest": "2027-03-16T12:00:00", "minutes": 20, "earliest": "2027-03-16T12:00:00", "max_shift_minutes": 0}');
INSERT INTO public.audit VALUES (21, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'send_request', '01a2a9c0-96ad-705a-9c20-161053c39e9c', '{"area": "MARKET", "latest": "2027-03-16T12:00:00", "minutes": 20, "earliest": "2027-03-16T12:00:00", "max_shift_minutes": 0}');
INSERT INTO public.audit VALUES (22, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'set_up_standing_request', '01a2a9c0-96be-7d2d-89aa-8ac796ef2a04', '{"area": "MARKET", "until": "2027-03-25", "latest": "07:30", "minutes": 20, "earliest": "07:00", "weekdays": ["We"]}');
INSERT INTO public.audit VALUES (23, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'send_request', '01a2a9c0-96f8-7518-8946-64fa07f608d6', '{"area": "HARBOUR", "latest": "2027-03-16T15:00:00", "minutes": 20, "earliest": "2027-03-16T15:00:00", "walk_metres": 200}');
INSERT INTO public.audit VALUES (24, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'send_tour_request', '01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b', '{"date": "2027-03-16", "start": {"latest": "2027-03-16T17:00:00", "earliest": "2027-03-16T16:00:00"}, "stops": [{"area": "MARKET", "minutes": 10}, {"area": "HARBOUR", "minutes": 10}], "vehicle": "(withheld)"}');
INSERT INTO public.audit VALUES (25, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'set_up_standing_tour', '01a2a9c0-9971-7ecb-9849-9845762ffca9', '{"stops": [{"area": "MARKET", "minutes": 10}, {"area": "HARBOUR", "minutes": 10}], "until": "2027-03-25", "weekdays": ["Th"]}');
INSERT INTO public.audit VALUES (26, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'start_allocation', '01a2a9c0-99ca-7fb1-a431-ea294d823286', '{"date": "2027-03-16", "seed": 1, "seconds": 1.0}');
INSERT INTO public.audit VALUES (27, '2027-03-15 08:00:00+00', 'night', NULL, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-9c87-7ba2-bf04-1f744d6ee4b8', '{"end": "2027-03-16T16:10:00+01:00", "area": "HARBOUR", "start": "2027-03-16T16:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (28, '2027-03-15 08:00:00+00', 'night', NULL, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-9c88-7db5-813f-91cee509b652', '{"end": "2027-03-16T16:20:00+01:00", "area": "MARKET", "start": "2027-03-16T16:10:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (29, '2027-03-15 08:00:00+00', 'night', NULL, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'tour_request.confirmed', '01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b', '{"start": {"latest": "2027-03-16T17:00:00+01:00", "earliest": "2027-03-16T16:00:00+01:00"}}');
INSERT INTO public.audit VALUES (30, '2027-03-15 08:00:00+00', 'night', NULL, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-9ca1-7f6b-a88f-56ebd62c52ce', '{"end": "2027-03-16T12:20:00+01:00", "area": "MARKET", "start": "2027-03-16T12:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (31, '2027-03-15 08:00:00+00', 'night', NULL, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-9ca2-710c-96c8-694cacd4c889', '{"end": "2027-03-16T09:29:00+01:00", "area": "MARKET", "start": "2027-03-16T09:09:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (32, '2027-03-15 08:00:00+00', 'night', NULL, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-9ca3-7626-965e-fc87b781d789', '{"end": "2027-03-16T09:09:00+01:00", "area": "HARBOUR", "start": "2027-03-16T08:49:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (33, '2027-03-15 08:00:00+00', 'night', NULL, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-9ca4-71ce-8f7c-f0ec7f6bfa5f', '{"end": "2027-03-16T15:20:00+01:00", "area": "MARKET", "start": "2027-03-16T15:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (34, '2027-03-15 08:00:00+00', 'night', NULL, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'request.declined', '01a2a9c0-9698-72b1-ba8e-4423fa0198eb', '{"area": "MARKET"}');
INSERT INTO public.audit VALUES (35, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'add_vehicle', '01a2a9c0-9cd8-79c3-95e8-d22f450ed8e6', '{"plate": "(withheld)"}');
INSERT INTO public.audit VALUES (36, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-9ceb-7f3b-bcd2-90ce8b50e1cd', '{"end": "2027-03-16T10:20:00+01:00", "area": "BRIDGE", "start": "2027-03-16T10:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (37, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'join_waiting_list', '01a2a9c0-9d17-7bad-ba5b-de5d3b0465b7', '{"area": "BRIDGE", "start": "2027-03-16T10:00:00", "minutes": 20}');
INSERT INTO public.audit VALUES (38, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-9d29-75cc-9836-43484c8abd4e', '{"end": "2027-03-16T16:20:00+01:00", "area": "MILL", "start": "2027-03-16T16:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (39, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.cancelled', '01a2a9c0-9d29-75cc-9836-43484c8abd4e', '{"end": "2027-03-16T16:20:00+01:00", "area": "MILL", "start": "2027-03-16T16:00:00+01:00", "version": 2}');
INSERT INTO public.audit VALUES (40, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-9d4b-719b-89a3-d4826c949827', '{"end": "2027-03-16T14:10:00+01:00", "area": "MILL", "start": "2027-03-16T14:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (41, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-9d4c-7094-9518-08da68ae05d7', '{"end": "2027-03-16T14:21:00+01:00", "area": "BRIDGE", "start": "2027-03-16T14:11:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (42, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'add_calendar', '01a2a9c0-9d62-7202-8477-fc4cb6bbcbb2', '{"vehicle": "(withheld)"}');
INSERT INTO public.audit VALUES (43, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-9d75-7baa-9b1a-9cb46e252447', '{"end": "2027-03-15T09:20:00+01:00", "area": "MILL", "start": "2027-03-15T09:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (44, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.checked_in', '01a2a9c0-9d75-7baa-9b1a-9cb46e252447', '{"end": "2027-03-15T09:20:00+01:00", "area": "MILL", "start": "2027-03-15T09:00:00+01:00", "version": 2}');
INSERT INTO public.audit VALUES (45, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-9d9e-7c46-91dc-5bc977ef90cf', '{"end": "2027-03-15T09:20:00+01:00", "area": "BRIDGE", "start": "2027-03-15T09:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (46, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'report_spot_taken', '01a2a9c0-9d9e-7c46-91dc-5bc977ef90cf', '{"id": "01a2a9c0-9db1-71aa-aae5-9071e3be7a73", "plate": "(withheld)"}');
INSERT INTO public.audit VALUES (47, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'issue_key', '01a2a9c0-9dd0-74d6-9eb6-af6c44893f76', '{"name": "(withheld)", "role": "warden"}');
INSERT INTO public.audit VALUES (48, '2027-03-15 08:00:00+00', 'warden', '01a2a9c0-9dd0-74d6-9eb6-af6c44893f76', NULL, 'record_violation', '01a2a9c0-9df5-776c-9c43-bd16cf9e1a9d', '{"area": "BRIDGE", "plate": "(withheld)"}');
INSERT INTO public.audit VALUES (49, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'issue_key', '01a2a9c0-9e88-71f1-8663-91ac919d4c6c', '{"name": "(withheld)", "role": "sensor"}');
INSERT INTO public.audit VALUES (50, '2027-03-15 08:00:00+00', 'sensor', '01a2a9c0-9e88-71f1-8663-91ac919d4c6c', NULL, 'push_events', NULL, '{"sent": 1, "stored": 1, "matched": 1, "refused": 0}');
INSERT INTO public.audit VALUES (51, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-9ec5-732e-ab82-b33a67e6aad3', '{"end": "2027-03-16T19:20:00+01:00", "area": "BRIDGE", "start": "2027-03-16T19:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (52, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.changed', '01a2a9c0-9ec5-732e-ab82-b33a67e6aad3', '{"end": "2027-03-16T19:00:00+01:00", "area": "BRIDGE", "start": "2027-03-16T18:40:00+01:00", "version": 2}');
INSERT INTO public.audit VALUES (53, '2027-03-15 08:00:00+00', 'admin', '01a2a9c0-9232-7b26-8629-55df0eb7c676', NULL, 'close_area', 'BRIDGE', '{"id": "01a2a9c0-9ed5-71a8-bda4-f8194b98689f", "end": "2027-03-16T19:30:00", "spots": null, "start": "2027-03-16T19:00:00", "reason": "(withheld)", "confirm": true}');
INSERT INTO public.audit VALUES (54, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.confirmed', '01a2a9c0-9f3c-70d5-8106-3e8a4d447704', '{"end": "2027-03-15T09:07:00+01:00", "area": "MILL", "start": "2027-03-15T08:57:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (55, '2027-03-15 08:00:00+00', 'carrier', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'booking.cancelled', '01a2a9c0-9f3c-70d5-8106-3e8a4d447704', '{"end": "2027-03-15T09:07:00+01:00", "area": "MILL", "start": "2027-03-15T08:57:00+01:00", "version": 2}');
INSERT INTO public.audit VALUES (56, '2027-03-15 08:00:00+00', 'service', NULL, NULL, 'add_account', '01a2a9c0-9f6e-769f-b456-736a01161440', '{"role": "admin"}');


--
-- Data for Name: audit_notes; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.audit_notes VALUES (1, '2027-03-15 08:00:00+00', '{"name": "Sampleton"}');
INSERT INTO public.audit_notes VALUES (3, '2027-03-15 08:00:00+00', '{"lat": 48.8512345678901, "lon": 2.35, "name": "Rua Áurea 2 \\N ''n'' \"half\" \\. 🚚"}');
INSERT INTO public.audit_notes VALUES (4, '2027-03-15 08:00:00+00', '{"lat": 48.85, "lon": 2.35, "name": "Street MILL"}');
INSERT INTO public.audit_notes VALUES (5, '2027-03-15 08:00:00+00', '{"lat": 48.85, "lon": 2.35, "name": "Street MARKET"}');
INSERT INTO public.audit_notes VALUES (6, '2027-03-15 08:00:00+00', '{"lat": 48.85, "lon": 2.35, "name": "Street HARBOUR"}');
INSERT INTO public.audit_notes VALUES (8, '2027-03-15 08:00:00+00', '{"reason": "Roadworks"}');
INSERT INTO public.audit_notes VALUES (9, '2027-03-15 08:00:00+00', '{"reason": "Market day"}');
INSERT INTO public.audit_notes VALUES (11, '2027-03-15 08:00:00+00', '{"items": [{"goods": "medicine", "weight": 3}]}');
INSERT INTO public.audit_notes VALUES (14, '2027-03-15 08:00:00+00', '{"month": "2027-02"}');
INSERT INTO public.audit_notes VALUES (17, '2027-03-15 08:00:00+00', '{"kind": "van"}');
INSERT INTO public.audit_notes VALUES (53, '2027-03-15 08:00:00+00', '{"reason": "Roadworks"}');


--
-- Data for Name: bookings; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.bookings VALUES ('01a2a9c0-95bb-76c2-bccd-2f7d41f5b1ef', 2, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, NULL, NULL, NULL, '2027-02-10 09:00:00+00', '2027-02-10 09:20:00+00', 'confirmed', NULL, NULL, 1, '2027-02-10 08:00:00+00', NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, false, NULL, 0, 30, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a2a9c0-9c87-7ba2-bf04-1f744d6ee4b8', 4, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9643-74c8-8522-96b07880118e', NULL, '01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b', 1, '2027-03-16 15:00:00+00', '2027-03-16 15:10:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, NULL, 0, 0, NULL, NULL, NULL, false, NULL, 0, 0, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a2a9c0-9c88-7db5-813f-91cee509b652', 3, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9643-74c8-8522-96b07880118e', NULL, '01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b', 0, '2027-03-16 15:10:00+00', '2027-03-16 15:20:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, NULL, 0, 0, NULL, NULL, NULL, false, NULL, 0, 0, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a2a9c0-9ca1-7f6b-a88f-56ebd62c52ce', 3, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, '01a2a9c0-96ad-705a-9c20-161053c39e9c', NULL, NULL, '2027-03-16 11:00:00+00', '2027-03-16 11:20:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, NULL, 0, 0, NULL, NULL, NULL, false, NULL, 0, 0, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a2a9c0-9ca2-710c-96c8-694cacd4c889', 3, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9643-74c8-8522-96b07880118e', '01a2a9c0-9657-7588-b8b3-b81619c1191e', NULL, NULL, '2027-03-16 08:09:00+00', '2027-03-16 08:29:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, NULL, 0, 0, NULL, NULL, NULL, false, NULL, 0, 0, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a2a9c0-9ca3-7626-965e-fc87b781d789', 4, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9643-74c8-8522-96b07880118e', '01a2a9c0-9681-74e5-bb47-63335420e14e', NULL, NULL, '2027-03-16 07:49:00+00', '2027-03-16 08:09:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, NULL, 0, 0, NULL, NULL, NULL, false, NULL, 0, 0, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a2a9c0-9ca4-71ce-8f7c-f0ec7f6bfa5f', 3, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, '01a2a9c0-96f8-7518-8946-64fa07f608d6', NULL, NULL, '2027-03-16 14:00:00+00', '2027-03-16 14:20:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, NULL, 0, 0, NULL, NULL, NULL, false, NULL, 0, 0, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a2a9c0-9ceb-7f3b-bcd2-90ce8b50e1cd', 1, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, NULL, NULL, NULL, '2027-03-16 09:00:00+00', '2027-03-16 09:20:00+00', 'confirmed', 'Rua Áurea 2 \N ''n'' "half" \. 🚚', NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, false, NULL, 0, 0, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a2a9c0-9d29-75cc-9836-43484c8abd4e', 2, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, NULL, NULL, NULL, '2027-03-16 15:00:00+00', '2027-03-16 15:20:00+00', 'cancelled', NULL, NULL, 2, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, false, NULL, 0, 30, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a2a9c0-9d4b-719b-89a3-d4826c949827', 2, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9cd8-79c3-95e8-d22f450ed8e6', NULL, '01a2a9c0-9d44-7917-a30d-912ed3cd4e1b', 1, '2027-03-16 13:00:00+00', '2027-03-16 13:10:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, false, NULL, 0, 10, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a2a9c0-9d4c-7094-9518-08da68ae05d7', 1, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9cd8-79c3-95e8-d22f450ed8e6', NULL, '01a2a9c0-9d44-7917-a30d-912ed3cd4e1b', 0, '2027-03-16 13:11:00+00', '2027-03-16 13:21:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, false, NULL, 0, 0, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a2a9c0-9d75-7baa-9b1a-9cb46e252447', 2, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9cd8-79c3-95e8-d22f450ed8e6', NULL, NULL, NULL, '2027-03-15 08:00:00+00', '2027-03-15 08:20:00+00', 'checked_in', NULL, NULL, 2, '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, false, NULL, 0, 30, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a2a9c0-9d9e-7c46-91dc-5bc977ef90cf', 1, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, NULL, NULL, NULL, '2027-03-15 08:00:00+00', '2027-03-15 08:20:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, false, NULL, 0, 0, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a2a9c0-9ec5-732e-ab82-b33a67e6aad3', 1, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, NULL, NULL, NULL, '2027-03-16 17:40:00+00', '2027-03-16 18:00:00+00', 'confirmed', NULL, 'The council closed Rua Áurea 2 \N ''n'' "half" \. 🚚 from 2027-03-16 19:00 to 2027-03-16 19:30: Roadworks', 2, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, '{"id": "council_closed", "arguments": {"what": "Rua Áurea 2 \\N ''n'' \"half\" \\. 🚚", "when": {"id": "from_to_because", "arguments": {"end": "2027-03-16 19:30", "start": "2027-03-16 19:00", "reason": "Roadworks"}}}}', 0, NULL, NULL, NULL, NULL, false, NULL, 0, 0, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a2a9c0-9f3c-70d5-8106-3e8a4d447704', 2, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, NULL, NULL, NULL, '2027-03-15 07:57:00+00', '2027-03-15 08:07:00+00', 'cancelled', NULL, NULL, 2, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, false, NULL, 3, 10, 'EUR', '01a2a9c0-95a4-7716-8f82-f740a45febfd', false, NULL, NULL);


--
-- Data for Name: call_counts; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.call_counts VALUES ('01a2a9c0-9232-7b26-8629-55df0eb7c676', '2027-03-15 08:01:00+00', 1);
INSERT INTO public.call_counts VALUES ('01a2a9c0-9417-7669-8fad-427a8f04f9c4', '2027-03-15 08:01:00+00', 20);
INSERT INTO public.call_counts VALUES ('01a2a9c0-9dd0-74d6-9eb6-af6c44893f76', '2027-03-15 08:01:00+00', 1);
INSERT INTO public.call_counts VALUES ('01a2a9c0-9e88-71f1-8663-91ac919d4c6c', '2027-03-15 08:01:00+00', 1);


--
-- Data for Name: carriers; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.carriers VALUES ('01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'Test carrier', 'vans@example.org', 'en', '2027-03-15 08:00:00+00', NULL, NULL, false, NULL, NULL, NULL, NULL);


--
-- Data for Name: cds_policies; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.cds_policies VALUES ('bef796f8-3c0f-5bfe-a6ef-abb3780f759e', '2027-03-15 08:00:00+00', '{"name": "Booked loading", "rules": [{"activity": "loading", "purposes": ["delivery", "freight"], "description": "With a booking."}], "priority": 4, "time_spans": [{"time_of_day_end": "21:00", "time_of_day_start": "06:00"}]}');
INSERT INTO public.cds_policies VALUES ('21951465-607b-5596-95f3-7c361bdc38c6', '2027-03-15 08:00:00+00', '{"name": "Booked loading", "rules": [{"rate": [{"rate": 0, "rate_unit": "minute", "end_duration": 5}, {"rate": 2, "rate_unit": "minute", "start_duration": 5}], "activity": "loading", "purposes": ["delivery", "freight"], "description": "With a booking."}], "priority": 4}');
INSERT INTO public.cds_policies VALUES ('5b20bb1f-6f80-5d33-b6ad-69f8be1d9d87', '2027-03-15 08:00:00+00', '{"name": "Closed by the council", "rules": [{"activity": "no loading"}], "priority": 1, "time_spans": [{"end_date": 1805220000000, "start_date": 1805216400000}]}');
INSERT INTO public.cds_policies VALUES ('927c7801-2f7c-5164-80dc-854d3790c58e', '2027-03-15 08:00:00+00', '{"name": "Booked loading", "rules": [{"activity": "loading", "purposes": ["delivery", "freight"], "description": "With a booking."}], "priority": 4}');


--
-- Data for Name: cds_zones; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.cds_zones VALUES ('b84d4e65-1539-557c-9b35-d283e877631e', 1, 0, '4796f375-c390-579a-ba2a-2381dea38607', NULL, '2027-03-15 08:00:00+00', NULL, '2027-03-15 08:00:00+00', '2d0409f82f73 730  ', 48.8512256, 2.3499863, 48.8512436, 2.3500137, '(0.000,0.000),(2.005,0.000),(2.005,2.002),(0.000,2.002),(0.000,0.000)', '{"type": "Polygon", "coordinates": [[[2.3499863, 48.8512256], [2.3500137, 48.8512256], [2.3500137, 48.8512436], [2.3499863, 48.8512436], [2.3499863, 48.8512256]]]}', '{"name": "Rua Áurea 2 \\N ''n'' \"half\" \\. 🚚", "num_spaces": 1, "user_zone_id": "BRIDGE", "curb_policy_ids": ["bef796f8-3c0f-5bfe-a6ef-abb3780f759e"], "custom_attributes": {"mode": "first_come", "hours": "06:00-21:00"}}');
INSERT INTO public.cds_zones VALUES ('f9b05e44-6f06-55fc-bcdd-d584fa0e4c76', 2, 0, '4796f375-c390-579a-ba2a-2381dea38607', NULL, '2027-03-15 08:00:00+00', NULL, '2027-03-15 08:00:00+00', '2d0409f82f73 731 741 3a6088b9edea3ea283738bb160e112c8', 48.85, 2.35, 48.85, 2.3502, '(0.000,0.000),(14.634,0.000)', '{"type": "LineString", "coordinates": [[2.35, 48.85], [2.3502, 48.85]]}', '{"name": "Street MILL", "num_spaces": 2, "user_zone_id": "MILL", "curb_policy_ids": ["21951465-607b-5596-95f3-7c361bdc38c6", "5b20bb1f-6f80-5d33-b6ad-69f8be1d9d87"], "custom_attributes": {"mode": "first_come", "hours": "24/7"}}');
INSERT INTO public.cds_zones VALUES ('f425cb44-71e7-5818-ad61-ab8ea2969933', 3, 0, '4796f375-c390-579a-ba2a-2381dea38607', NULL, '2027-03-15 08:00:00+00', NULL, '2027-03-15 08:00:00+00', '2d0409f82f73 732  ', 48.849991, 2.3499863, 48.850009, 2.3500137, '(0.000,0.000),(2.005,0.000),(2.005,2.002),(0.000,2.002),(0.000,0.000)', '{"type": "Polygon", "coordinates": [[[2.3499863, 48.849991], [2.3500137, 48.849991], [2.3500137, 48.850009], [2.3499863, 48.850009], [2.3499863, 48.849991]]]}', '{"name": "Street MARKET", "num_spaces": 1, "user_zone_id": "MARKET", "curb_policy_ids": ["927c7801-2f7c-5164-80dc-854d3790c58e"], "custom_attributes": {"mode": "nightly", "hours": "24/7"}}');
INSERT INTO public.cds_zones VALUES ('1a41bf03-dacb-5b4b-b629-b0d11e3357bc', 4, 0, '4796f375-c390-579a-ba2a-2381dea38607', NULL, '2027-03-15 08:00:00+00', NULL, '2027-03-15 08:00:00+00', '2d0409f82f73 733  ', 48.849991, 2.3499863, 48.850009, 2.3500137, '(0.000,0.000),(2.005,0.000),(2.005,2.002),(0.000,2.002),(0.000,0.000)', '{"type": "Polygon", "coordinates": [[[2.3499863, 48.849991], [2.3500137, 48.849991], [2.3500137, 48.850009], [2.3499863, 48.850009], [2.3499863, 48.849991]]]}', '{"name": "Street HARBOUR", "num_spaces": 1, "user_zone_id": "HARBOUR", "curb_policy_ids": ["927c7801-2f7c-5164-80dc-854d3790c58e"], "custom_attributes": {"mode": "nightly", "hours": "24/7"}}');


--
-- Data for Name: charges; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.charges VALUES (1, '01a2a9c0-95bc-736a-96bb-6a1f2c8b728f', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-95bb-76c2-bccd-2f7d41f5b1ef', 2, '2027-02-10 09:00:00+00', 20, 'stay', 30, 'EUR', '2027-02-01', NULL, NULL, '2027-02-10 08:00:00+00');
INSERT INTO public.charges VALUES (2, '01a2a9c0-9d2a-7623-beea-c6eb6f057d67', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9d29-75cc-9836-43484c8abd4e', 2, '2027-03-16 15:00:00+00', 20, 'stay', 30, 'EUR', '2027-03-01', NULL, NULL, '2027-03-15 08:00:00+00');
INSERT INTO public.charges VALUES (3, '01a2a9c0-9d3b-77d2-99ee-c559655c1f5e', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9d29-75cc-9836-43484c8abd4e', 2, '2027-03-16 15:00:00+00', 20, 'stay', -30, 'EUR', '2027-03-01', '01a2a9c0-9d2a-7623-beea-c6eb6f057d67', NULL, '2027-03-15 08:00:00+00');
INSERT INTO public.charges VALUES (4, '01a2a9c0-9d4d-7c79-a3d5-06e2864c20f0', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9d4b-719b-89a3-d4826c949827', 2, '2027-03-16 13:00:00+00', 10, 'stay', 10, 'EUR', '2027-03-01', NULL, NULL, '2027-03-15 08:00:00+00');
INSERT INTO public.charges VALUES (5, '01a2a9c0-9d76-7481-bcd9-9b4fbb20f6f3', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9d75-7baa-9b1a-9cb46e252447', 2, '2027-03-15 08:00:00+00', 20, 'stay', 30, 'EUR', '2027-03-01', NULL, NULL, '2027-03-15 08:00:00+00');
INSERT INTO public.charges VALUES (6, '01a2a9c0-9f3d-77b7-807f-c6a67aff2e20', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9f3c-70d5-8106-3e8a4d447704', 2, '2027-03-15 07:57:00+00', 10, 'stay', 10, 'EUR', '2027-03-01', NULL, NULL, '2027-03-15 08:00:00+00');
INSERT INTO public.charges VALUES (7, '01a2a9c0-9f52-724d-a4a4-8050b6b23ff9', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9f3c-70d5-8106-3e8a4d447704', 2, '2027-03-15 07:57:00+00', 10, 'stay', -10, 'EUR', '2027-03-01', '01a2a9c0-9f3d-77b7-807f-c6a67aff2e20', NULL, '2027-03-15 08:00:00+00');


--
-- Data for Name: city; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.city VALUES (1, 'Sampleton', 'Europe/Paris', NULL, '22:00:00', NULL, 30, 1, 28, 240, 500, 20, 1.3, 10, 0, 200, 4.5, 10, 10, NULL, 30, 365, NULL, true, false, 'auto', 0, 10, 0, 25, true, false, NULL, 60, 30, true, false, '01a2a9c0-95a4-7716-8f82-f740a45febfd', NULL, false, 10, false, 120, 6, 14, NULL, NULL, NULL, NULL, NULL, NULL);


--
-- Data for Name: closed_months; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.closed_months VALUES ('2027-02-01');


--
-- Data for Name: closures; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.closures VALUES ('01a2a9c0-951e-7e17-9aec-aba92f64065d', 2, '2027-03-16 17:00:00+00', '2027-03-16 18:00:00+00', 'Roadworks', NULL);
INSERT INTO public.closures VALUES ('01a2a9c0-9ed5-71a8-bda4-f8194b98689f', 1, '2027-03-16 18:00:00+00', '2027-03-16 18:30:00+00', 'Roadworks', NULL);


--
-- Data for Name: deliveries; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9c8b-707b-b199-0e3b664ce044', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9c8c-767a-80b8-772774b561a8', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9c9d-7d9b-9fc6-d72421994a1a', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9ca5-77a3-9d78-d4f12d8601cc', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9ca6-7812-ad4c-fcc99b6c5fbb', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9ca7-7c5f-87da-812f1ce9e17d', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9ca8-7f0f-87e4-c4bdbaa64fae', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9cb1-7ac5-b146-919069ac3d36', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9cec-727c-8a04-2de00ef49141', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9d2b-7af8-8a0a-a0e3b10dfabd', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9d3c-786b-9ad1-146ba5033ab7', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9d4e-70d6-90d9-a6b00c1a6e95', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9d4f-78e4-a0df-4989cf6ffdbc', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9d77-7278-8301-5163cf4361b9', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9d94-7056-b27f-39c773bb4de9', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9d9f-7720-b53f-4d9082871010', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9ec6-775a-b42c-67af7a481d4c', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9f00-78b5-9e8f-3aaa3f433204', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9f3e-7219-8994-0821bf5af6c3', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9f53-7b06-b356-2e4aa81eaf3e', 0, '2027-03-15 08:00:00+00', NULL, NULL, NULL);


--
-- Data for Name: drafts; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.drafts VALUES ('01a2a9c0-9f7a-72f7-8283-42a20b1e2af4', '01a2a9c0-9f6e-769f-b456-736a01161440', '\x000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff', '2027-03-15 08:00:00+00');


--
-- Data for Name: events; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.events VALUES ('01a2a9c0-9c8b-707b-b199-0e3b664ce044', 2, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002889, 'booking.confirmed', '{"vehicle": "SAMPLE1"}', '2027-03-15 08:00:00+00', '\x0183873dccdbc916e6bae6498946ba49690626ba8669e626262966a9a926491688d8f1700c72f207c72622928ccc750d8c750dcd420ccdac0cb04619b20a431415f0f0311cd80844d26c690a0c861453635dcbc444635d93a494e414a3b4941453b32425d2a3d80047fc1a60c91f548d5d00');
INSERT INTO public.events VALUES ('01a2a9c0-9c8c-767a-80b8-772774b561a8', 3, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002890, 'booking.confirmed', '{"vehicle": "SAMPLE1"}', '2027-03-15 08:00:00+00', '\x0183873dccdbc91616bae62949a6ba1686c669ba9686c9a9a9a606964966a64688d8f1750cf2760d41892323735d03635d43b31043332b43ac3186ac02354ee1c16338b0f187a4d9d2d41c180aa6c6ba968989c6ba264929c92946692929a666494aa4c7b0018ee835c0923da81ab900');
INSERT INTO public.events VALUES ('01a2a9c0-9c9d-7d9b-9fc6-d72421994a1a', 4, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002891, 'tour_request.confirmed', '{"tour": {"id": "01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b", "date": "2027-03-16", "price": 0, "start": "2027-03-16T16:00:00+01:00", "stops": [{"end": "2027-03-16T16:10:00+01:00", "area": "HARBOUR", "stop": 1, "start": "2027-03-16T16:00:00+01:00", "walk_minutes": 0, "unplaced_minutes": 0}, {"end": "2027-03-16T16:20:00+01:00", "area": "MARKET", "stop": 0, "start": "2027-03-16T16:10:00+01:00", "walk_minutes": 0, "unplaced_minutes": 0}], "proven": false, "status": "confirmed", "vehicle": "SAMPLE1", "bookable": true, "bookings": [{"id": "01a2a9c0-9c87-7ba2-bf04-1f744d6ee4b8", "end": "2027-03-16T16:10:00+01:00", "area": "HARBOUR", "tour": "01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b", "price": 0, "start": "2027-03-16T16:00:00+01:00", "tight": false, "reason": null, "status": "confirmed", "carrier": "01a2a9c0-9415-7ec7-94ef-ca2fae017341", "minutes": 10, "request": null, "vehicle": "SAMPLE1", "version": 1, "currency": "EUR", "reference": null, "walk_minutes": 0, "checked_in_at": null, "cancelled_late": false, "checked_out_at": null, "blocked_percent": 0}, {"id": "01a2a9c0-9c88-7db5-813f-91cee509b652", "end": "2027-03-16T16:20:00+01:00", "area": "MARKET", "tour": "01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b", "price": 0, "start": "2027-03-16T16:10:00+01:00", "tight": false, "reason": null, "status": "confirmed", "carrier": "01a2a9c0-9415-7ec7-94ef-ca2fae017341", "minutes": 10, "request": null, "vehicle": "SAMPLE1", "version": 1, "currency": "EUR", "reference": null, "walk_minutes": 0, "checked_in_at": null, "cancelled_late": false, "checked_out_at": null, "blocked_percent": 0}], "currency": "EUR", "left_out": [], "reference": null, "in_the_way": [], "duration_minutes": 20, "unplaced_minutes": 0}, "start": {"latest": "2027-03-16T17:00:00+01:00", "earliest": "2027-03-16T16:00:00+01:00"}, "stops": [{"lat": null, "lon": null, "area": "MARKET", "latest": null, "minutes": 10, "earliest": null, "optional": false, "reference": null, "walk_metres": null}, {"lat": null, "lon": null, "area": "HARBOUR", "latest": null, "minutes": 10, "earliest": null, "optional": false, "reference": null, "walk_metres": null}], "vehicle": "SAMPLE1", "left_out": []}', '2027-03-15 08:00:00+00', '\x019d934b0e80200c054fd44445249cc6a0456382d1948d2ebcbb85f8d7951768fb66fa0ef67b6c2d15289402b43102f20a6bcc1a4459541c1be342c69f294804a445f4348cfe9cfca44fc7d6de50cbc75d6134dd148e230cecb71c2f39deb21bff5bd5e70770232814b1bcfd0e5a67e6db81ce722119deb7dc53fbb202');
INSERT INTO public.events VALUES ('01a2a9c0-9ca5-77a3-9d78-d4f12d8601cc', 5, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002892, 'booking.confirmed', '{}', '2027-03-15 08:00:00+00', '\x0183873dccdbc98986bae6696649ba89161669baa666a949296646c9a64640f7c063c7d731c8db3504258e8ccc750d8c750dcd420c4191822dc69055a0c6e940c61f9206b3c4145d7303d34460181819001d6a68606a9c6c6c996a99ac44590c1be0885e032cd983aa910b00');
INSERT INTO public.events VALUES ('01a2a9c0-9ca6-7812-ad4c-fcc99b6c5fbb', 6, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002893, 'booking.confirmed', '{"vehicle": "SAMPLE1"}', '2027-03-15 08:00:00+00', '\x0183873dccdb408fea9a1b1a24eb5a9a255be89a599a242726a798245b58582262c7d731c8db3504258e8ccc750d8c750dcd420c2cad400833c6905518a1a818c8f843d260666aae6b6e6a61a19b6491640c240ccd0c2d930d0d2d0d5395288b61031cd16b80257b50357201');
INSERT INTO public.events VALUES ('01a2a9c0-9ca7-7c5f-87da-812f1ce9e17d', 7, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002894, 'booking.confirmed', '{"vehicle": "SAMPLE1"}', '2027-03-15 08:00:00+00', '\x0183873dccdbc989c6bae6664666ba9666a6a9ba69c916e649e6168629e6169688d8f1700c72f207c72622928ccc750d8c750dcd420c2cac4c2cb145194205501a45c54046209206330b435d73935453dda42413735d33636363531323835443935425caa2d80047fc1a60c91f548d5d00');
INSERT INTO public.events VALUES ('01a2a9c0-9ca8-7f0f-87e4-c4bdbaa64fae', 8, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002895, 'booking.confirmed', '{}', '2027-03-15 08:00:00+00', '\x0183873dccdbc98926bae686c9a9ba1669e6c9ba6906c01048334b4a4b344d43c48eaf6390b76b084a1c1999eb1a18eb1a9a85189a5a19608d316415a8713a90f187a4c12ccd42d7dcd4d042d7c2d2c44cd7cc242dd100e875038b143325ca62d80047f41a60c91e548d5c00');
INSERT INTO public.events VALUES ('01a2a9c0-9cb1-7ac5-b146-919069ac3d36', 9, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002896, 'request.declined', '{"reason": "Street MARKET had no spot left for a booking of 20 minutes starting at 12:00. You allowed it to be moved by 0 minutes at most. What is still free can now be booked first come.", "warnings": []}', '2027-03-15 08:00:00+00', '\x0183873dccdb669616bae6464986ba498916a9ba262646c6698906869616a94988d8f1750cf2760d01f2731066e6a0fb39b5a408eae514b03381916664ae6b60ac6b68068a4744964088871882621439bae1d9059f227cf18f259b0115a5e7e7a71423220c2d3524a695a4c2a3333127273ebf283e2f3f0f11d4e5899988b82a4e05269d62b253123c8122656d3407634b49103178c1803de915e50125a18a6b01');
INSERT INTO public.events VALUES ('01a2a9c0-9cec-727c-8a04-2de00ef49141', 10, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002897, 'booking.confirmed', '{"reference": "Rua Áurea 2 \\N ''n'' \"half\" \\. 🚚"}', '2027-03-15 08:00:00+00', '\x0183873dccdbc9a949bae669c649ba49c92946ba9606c9a91649a606a986c92988d8710af274717745892323735d03635d43b3104350d4608b316415a8713a6ce3cf004bfaa76aec0100');
INSERT INTO public.events VALUES ('01a2a9c0-9d2b-7af8-8a0a-a0e3b10dfabd', 11, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002898, 'booking.confirmed', '{}', '2027-03-15 08:00:00+00', '\x0183873dccdb294696bae6a6c9c9ba9616c666ba26c6261626c91689492926a988d8f1f5f4f141892123735d03635d43b31043332b03acf185ac023546876dec191b6049fe548d3c00');
INSERT INTO public.events VALUES ('01a2a9c0-9d3c-786b-9ad1-146ba5033ab7', 12, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002899, 'booking.cancelled', '{}', '2027-03-15 08:00:00+00', '\x0183873dccdb294696bae6a6c9c9ba9616c666ba26c6261626c91689492926a988d8f1f5f4f141892123735d03635d43b31043332b03acf185ac023546898b3da4943d5462cfd8004bf2a762e419d50200');
INSERT INTO public.events VALUES ('01a2a9c0-9d4e-70d6-90d9-a6b00c1a6e95', 13, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002900, 'booking.confirmed', '{"vehicle": "SAMPLE2"}', '2027-03-15 08:00:00+00', '\x01c5d3310e80200c05d0bbb837a1b4a1d41b98e0e6058072ff2b180751a2a389fb5ffe7ff97dfbb3b67101412d10351318471faab2462f97cebaa434087901478061439eddabd73d8143a28f83ffea0d1b3088a2402667a0e89b51356e58a64f7d8fc68f837ccabb03');
INSERT INTO public.events VALUES ('01a2a9c0-9d4f-78e4-a0df-4989cf6ffdbc', 14, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002901, 'booking.confirmed', '{"vehicle": "SAMPLE2"}', '2027-03-15 08:00:00+00', '\x01c5d33b0a80301004d0bbd82fec24ab9b588a22b6e205349bfb5f411b3f014bc17e9a99c75cdb9fb54d122947a1582310075b9b7014af4d6f9d6e9efa71288c9c127b42b3405ae04dec997045e29a07fffa152b086984d2ead928c265f3c92463ab3e15e697877ceabb03');
INSERT INTO public.events VALUES ('01a2a9c0-9d77-7278-8301-5163cf4361b9', 15, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002902, 'booking.confirmed', '{"vehicle": "SAMPLE2"}', '2027-03-15 08:00:00+00', '\x0183873dccdb29e6406f272526ea5a26190289e42413b35423532313137344ecf87afaf8a0c49091b9ae81b1aea1698881a59501d6f84256811aa3c336f68c0db0247faa461e00');
INSERT INTO public.events VALUES ('01a2a9c0-9d94-7056-b27f-39c773bb4de9', 16, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002903, 'booking.checked_in', '{"vehicle": "SAMPLE2"}', '2027-03-15 08:00:00+00', '\x0183873dccdb29e6406f272526ea5a26190289e42413b35423532313137344ecf87afaf8a0c49091b9ae81b1aea1698881a59501d6f84256811aa3c4c51efec43938a3cfd8004bfa272ef6f08629814835aa0500');
INSERT INTO public.events VALUES ('01a2a9c0-9d9f-7720-b53f-4d9082871010', 17, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002904, 'booking.confirmed', '{}', '2027-03-15 08:00:00+00', '\x0183873dccdb2996a9bae6c92666ba968629c9baa649c996e6e6a9699606c96988d8710af274717745892323735d03635d43d310034b2b03ac3186ac02354e876dfc196049ff548d3d00');
INSERT INTO public.events VALUES ('01a2a9c0-9ec6-775a-b42c-67af7a481d4c', 18, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002905, 'booking.confirmed', '{}', '2027-03-15 08:00:00+00', '\x0183873dccdba9c9406f1b1ba5ea26265918e926191b279a99a79a2526a6182362c729c8d3c5dd15258e8ccc750d8c750dcd420c2dad0cb0c618b20ad4381db6f1678025fd5335f600');
INSERT INTO public.events VALUES ('01a2a9c0-9f00-78b5-9e8f-3aaa3f433204', 19, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002906, 'booking.changed', '{"reason": "The council closed Rua Áurea 2 \\N ''n'' \"half\" \\. 🚚 from 2027-03-16 19:00 to 2027-03-16 19:30: Roadworks"}', '2027-03-15 08:00:00+00', '\x0183873dccdba9c9406f1b1ba5ea26265918e926191b279a99a79a2526a6182362c729c8d3c5dd15258e8ccc750d8c750dcd420c2dac4cb0c6184285a595018a8a611b7f0658d23f1563cfa81600');
INSERT INTO public.events VALUES ('01a2a9c0-9f3e-7219-8994-0821bf5af6c3', 20, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002907, 'booking.confirmed', '{}', '2027-03-15 08:00:00+00', '\x0183873dccdb69c6c9bae60629a6ba16860666bac6a9168926292626e6e6062688d8f1f5f4f141892123735d03635d43d310030b2b53736cf1855061696580a2021e3886c32cf640fec148fe548d3c00');
INSERT INTO public.events VALUES ('01a2a9c0-9f53-7b06-b356-2e4aa81eaf3e', 21, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144303002908, 'booking.cancelled', '{}', '2027-03-15 08:00:00+00', '\x0183873dccdb69c6c9bae60629a6ba16860666bac6a9168926292626e6e6062688d8f1f5f4f141892123735d03635d43d310030b2b53736cf1855061696580a2021e3886f8620f29650f95d803f90723f95331f28c6a01');


--
-- Data for Name: expired_events; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.expired_events VALUES ('01a2a9c0-9415-7ec7-94ef-ca2fae017341', 1798144300570459);


--
-- Data for Name: group_parts; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.group_parts VALUES ('01a2a9c0-9f84-7aa7-9c44-b54ce06e3f34', '01a2a9c0-9f85-7138-9689-df763de10552', NULL, '{"bound": 0, "plans": [], "served_at": []}', 0, 0, false, NULL, '2027-03-15 08:00:00+00');


--
-- Data for Name: import_choices; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.import_choices VALUES ('a31cb24d09f7becd0804b6c33e3a585cd20f66d2cd19102999f75c2eb1f63596', '{"keep": ["Kind:Loading"]}', '2027-03-15 08:00:00+00');


--
-- Data for Name: joint_runs; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.joint_runs VALUES ('01a2a9c0-9c5f-725e-9c47-df22fd363b58', '2027-03-16', '{"seed": 1, "areas": [{"cap": 60, "day": {"open": [[0, 1459]], "spots": 1, "requests": [{"id": "01a2a9c0-9698-72b1-ba8e-4423fa0198eb", "latest": 720, "carrier": "2fae017341", "minutes": 20, "earliest": 720, "max_shift": 0}, {"id": "01a2a9c0-96ad-705a-9c20-161053c39e9c", "latest": 720, "carrier": "2fae017341", "minutes": 20, "earliest": 720, "max_shift": 0}, {"id": "01a2a9c0-9657-7588-b8b3-b81619c1191e", "latest": 540, "carrier": "2fae017341", "minutes": 20, "earliest": 540}, {"id": "01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b/0", "latest": 1439, "carrier": "2fae017341", "minutes": 10, "earliest": 0, "max_shift": 0}], "spreading": {"rounds": 1000, "caution": 0.0, "lateness": 10.0, "overstay": 0.0, "stay_spread": 0.25}, "last_start": 1439, "share_declines": true}, "code": "MARKET", "objective": "total_shift"}, {"cap": 60, "day": {"open": [[0, 1459]], "spots": 1, "requests": [{"id": "01a2a9c0-9681-74e5-bb47-63335420e14e", "latest": 540, "carrier": "2fae017341", "minutes": 20, "earliest": 540}, {"id": "01a2a9c0-96f8-7518-8946-64fa07f608d6", "latest": 900, "carrier": "2fae017341", "minutes": 20, "earliest": 900}, {"id": "01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b/1", "latest": 1439, "carrier": "2fae017341", "minutes": 10, "earliest": 0, "max_shift": 0}], "spreading": {"rounds": 1000, "caution": 0.0, "lateness": 10.0, "overstay": 0.0, "stay_spread": 0.25}, "last_start": 1439, "share_declines": true}, "code": "HARBOUR", "objective": "total_shift"}, {"cap": 60, "day": {"open": [[360, 1260]], "spots": 1, "requests": [], "spreading": {"rounds": 1000, "caution": 0.0, "lateness": 10.0, "overstay": 0.0, "stay_spread": 0.25}, "last_start": 1439, "whole_windows": true}, "code": "BRIDGE", "objective": "total_shift"}, {"cap": 60, "day": {"open": [[0, 1080], [1140, 1465]], "spots": 3, "taken": [{"start": 0, "minutes": 360}, {"start": 420, "minutes": 1045}], "requests": [], "spreading": {"rounds": 1000, "caution": 0.0, "lateness": 10.0, "overstay": 0.0, "stay_spread": 0.25}, "last_start": 1439, "whole_windows": true}, "code": "MILL", "objective": "total_shift"}], "choices": [{"area": "HARBOUR", "options": [{"area": "HARBOUR", "walk": 0}, {"area": "MARKET", "walk": 0}, {"area": "MILL", "walk": 0}, {"area": "BRIDGE", "walk": 4}], "request": "01a2a9c0-96f8-7518-8946-64fa07f608d6"}], "vehicles": [{"id": "01a2a9c0-9643-74c8-8522-96b07880118e", "stops": [{"area": "MARKET", "request": "01a2a9c0-9657-7588-b8b3-b81619c1191e"}, {"area": "HARBOUR", "request": "01a2a9c0-9681-74e5-bb47-63335420e14e"}, {"area": "HARBOUR", "request": "01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b/1"}, {"area": "MARKET", "request": "01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b/0"}], "tours": [{"stops": [2, 3], "latest": 1020, "earliest": 960, "optional": [], "shortest": 20}], "booked": [], "margin": 0}], "travel_times": [{"to": "MARKET", "from": "HARBOUR", "minutes": 0}, {"to": "HARBOUR", "from": "MARKET", "minutes": 4}]}');


--
-- Data for Name: links; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.links VALUES ('01a2a9c0-9d62-7202-8477-fc4cb6bbcbb2', 'Fs3PMMpmSMM1GFfnVioQOohn', 'calendar', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, '01a2a9c0-9cd8-79c3-95e8-d22f450ed8e6', '2027-03-15 08:00:00+00', '01a2a9c0-9417-7669-8fad-427a8f04f9c4', NULL);


--
-- Data for Name: lost_slots; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.lost_slots VALUES ('01a2a9c0-9ec5-732e-ab82-b33a67e6aad3', 1, '2027-03-16 18:00:00+00', '2027-03-16 18:20:00+00', 0, 2);


--
-- Data for Name: mails; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.mails VALUES ('01a2a9c0-95fa-776d-b10b-a3bfb7183ae6', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, NULL, 'en', 'Your statement for the loading areas', 'Statement 1, for 2027-02, comes to €0.30. You find it under Charges.
', '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00', 0, NULL, NULL, NULL);
INSERT INTO public.mails VALUES ('01a2a9c0-9cd2-75e5-b70f-9a805ded4387', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, NULL, 'en', 'Your bookings for 2027-03-16', 'Your requests for 2027-03-16: 2 on time, 2 moved, 1 declined.

Declined
- Street MARKET: you asked to start from 12:00 to 12:00. Street MARKET had no spot left for a booking of 20 minutes starting at 12:00. You allowed it to be moved by 0 minutes at most. What is still free can now be booked first come.

SAMPLE1
- 08:49-09:09 Street HARBOUR (moved: you asked to start from 09:00 to 09:00)
- 09:09-09:29 Street MARKET (moved: you asked to start from 09:00 to 09:00)

No vehicle
- 12:00-12:20 Street MARKET
- 15:00-15:20 Street MARKET

Tour confirmed: SAMPLE1
- 16:00-16:10 Street HARBOUR
- 16:10-16:20 Street MARKET
', '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00', 0, NULL, NULL, NULL);
INSERT INTO public.mails VALUES ('01a2a9c0-9f24-73e0-94a2-e97056e918de', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, NULL, 'en', 'The council changed 1 of your bookings', 'The council closed Rua Áurea 2 \N ''n'' "half" \. 🚚 from 2027-03-16 19:00 to 2027-03-16 19:30: Roadworks

- Rua Áurea 2 \N ''n'' "half" \. 🚚, 2027-03-16 19:00-19:20 is now at Rua Áurea 2 \N ''n'' "half" \. 🚚, 2027-03-16 18:40-19:00.
', '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00', 0, NULL, NULL, NULL);


--
-- Data for Name: metric_totals; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.metric_totals VALUES ('["call_bucket", "DELETE", "/v1/bookings/{id}", "0.025"]', 2);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "GET", "/cds/curbs/zones", "0.25"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "PATCH", "/v1/admin/city", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "PATCH", "/v1/admin/city", "0.25"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/cds/events/event", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/allocations", "0.1"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/areas", "0.01"]', 2);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/areas", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/areas", "0.25"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/areas/{code}/closures", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/areas/{code}/closures", "0.25"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/areas/{code}/temporary-spots", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/carriers", "0.5"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/keys", "0.025"]', 2);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/statements", "0.1"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/bookings", "0.01"]', 3);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/bookings", "0.025"]', 5);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/bookings/{id}/check-in", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/bookings/{id}/spot-taken", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/calendars", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/enforcement/violations", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/requests", "0.025"]', 4);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/requests", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/standing-requests", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/standing-tours", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/tour-requests", "1.0"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/tours", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/vehicles", "0.01"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/vehicles", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/waiting-list", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/webhooks", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "PUT", "/v1/admin/priorities", "0.01"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "PUT", "/v1/admin/quotas", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "PUT", "/v1/admin/tariffs", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "PUT", "/v1/admin/travel-times", "0.01"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "DELETE", "/v1/bookings/{id}"]', 0.039885698999569286);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "GET", "/cds/curbs/zones"]', 0.10719017700102995);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "PATCH", "/v1/admin/city"]', 0.17248643099992478);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/cds/events/event"]', 0.04508788800012553);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/admin/allocations"]', 0.08020025799851282);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/admin/areas"]', 0.22280778200001805);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/admin/areas/{code}/closures"]', 0.14600247999987914);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/admin/areas/{code}/temporary-spots"]', 0.030028056000446668);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/admin/carriers"]', 0.3057880389987986);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/admin/keys"]', 0.02466589000141539);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/admin/statements"]', 0.057200352999643655);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/bookings"]', 0.10369324700150173);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/bookings/{id}/check-in"]', 0.0244258210004773);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/bookings/{id}/spot-taken"]', 0.03771047400005045);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/calendars"]', 0.015099882000868092);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/enforcement/violations"]', 0.04243597300046531);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/requests"]', 0.11584780499833869);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/standing-requests"]', 0.04884117599976889);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/standing-tours"]', 0.04640530300093815);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/tour-requests"]', 0.6131690759993944);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/tours"]', 0.02581076600108645);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/vehicles"]', 0.02185690900114423);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/waiting-list"]', 0.0198202619994845);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/webhooks"]', 0.019991987999674166);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "PUT", "/v1/admin/priorities"]', 0.0076288479995128);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "PUT", "/v1/admin/quotas"]', 0.023000013999990188);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "PUT", "/v1/admin/tariffs"]', 0.025997651000579935);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "PUT", "/v1/admin/travel-times"]', 0.009730071999001666);
INSERT INTO public.metric_totals VALUES ('["calls", "DELETE", "/v1/bookings/{id}", "200"]', 2);
INSERT INTO public.metric_totals VALUES ('["calls", "GET", "/cds/curbs/zones", "200"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "PATCH", "/v1/admin/city", "200"]', 2);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/cds/events/event", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/admin/allocations", "202"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/admin/areas", "201"]', 4);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/admin/areas/{code}/closures", "201"]', 2);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/admin/areas/{code}/temporary-spots", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/admin/carriers", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/admin/keys", "201"]', 2);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/admin/statements", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/bookings", "201"]', 7);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/bookings", "409"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/bookings/{id}/check-in", "200"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/bookings/{id}/spot-taken", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/calendars", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/enforcement/violations", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/requests", "201"]', 5);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/standing-requests", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/standing-tours", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/tour-requests", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/tours", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/vehicles", "201"]', 2);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/waiting-list", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/webhooks", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "PUT", "/v1/admin/priorities", "200"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "PUT", "/v1/admin/quotas", "200"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "PUT", "/v1/admin/tariffs", "200"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "PUT", "/v1/admin/travel-times", "200"]', 1);


--
-- Data for Name: priorities; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.priorities VALUES (1, NULL, NULL, 'medicine', 3);


--
-- Data for Name: quotas; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.quotas VALUES (1, NULL, 'vehicle', 600, NULL, NULL, NULL, NULL, NULL, NULL);


--
-- Data for Name: refusals; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.refusals VALUES ('2027-03-16 09:00:00+00', 1, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 20);


--
-- Data for Name: requests; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.requests VALUES ('01a2a9c0-96d9-71ff-8132-066df36f2652', 5, 3, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, '2027-03-17 06:00:00+00', '2027-03-17 06:30:00+00', 20, NULL, NULL, NULL, NULL, false, false, '01a2a9c0-96be-7d2d-89aa-8ac796ef2a04', false, 'pending', NULL, NULL, NULL, '2027-03-15 08:00:00+00', NULL, 0, NULL, NULL);
INSERT INTO public.requests VALUES ('01a2a9c0-96de-7c33-82f2-c9ee79963a16', 6, 3, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, '2027-03-24 06:00:00+00', '2027-03-24 06:30:00+00', 20, NULL, NULL, NULL, NULL, false, false, '01a2a9c0-96be-7d2d-89aa-8ac796ef2a04', false, 'pending', NULL, NULL, NULL, '2027-03-15 08:00:00+00', NULL, 0, NULL, NULL);
INSERT INTO public.requests VALUES ('01a2a9c0-9657-7588-b8b3-b81619c1191e', 1, 3, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9643-74c8-8522-96b07880118e', '2027-03-16 08:00:00+00', '2027-03-16 08:00:00+00', 20, NULL, NULL, NULL, NULL, false, false, NULL, false, 'confirmed', NULL, NULL, 9, '2027-03-15 08:00:00+00', NULL, 0, NULL, NULL);
INSERT INTO public.requests VALUES ('01a2a9c0-9681-74e5-bb47-63335420e14e', 2, 4, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9643-74c8-8522-96b07880118e', '2027-03-16 08:00:00+00', '2027-03-16 08:00:00+00', 20, NULL, NULL, NULL, NULL, false, false, NULL, false, 'confirmed', NULL, NULL, 11, '2027-03-15 08:00:00+00', NULL, 0, NULL, NULL);
INSERT INTO public.requests VALUES ('01a2a9c0-9698-72b1-ba8e-4423fa0198eb', 3, 3, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, '2027-03-16 11:00:00+00', '2027-03-16 11:00:00+00', 20, 0, NULL, NULL, NULL, false, false, NULL, false, 'declined', 'area_full', 'Street MARKET had no spot left for a booking of 20 minutes starting at 12:00. You allowed it to be moved by 0 minutes at most. What is still free can now be booked first come.', NULL, '2027-03-15 08:00:00+00', '{"parts": [{"parts": [{"id": "decline_area_full", "arguments": {"area": "Street MARKET", "stay": {"id": "stay_starting", "arguments": {"stay": {"id": "minutes", "arguments": {"count": 20}}, "when": {"id": "starting_at", "arguments": {"time": "12:00"}}}}}}, {"id": "decline_own_shift_limit", "arguments": {"limit": {"id": "minutes", "arguments": {"count": 0}}}}], "separator": " "}, {"id": "decline_advice", "arguments": {}}], "separator": " "}', 0, NULL, NULL);
INSERT INTO public.requests VALUES ('01a2a9c0-96ad-705a-9c20-161053c39e9c', 4, 3, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, '2027-03-16 11:00:00+00', '2027-03-16 11:00:00+00', 20, 0, NULL, NULL, NULL, false, false, NULL, false, 'confirmed', NULL, NULL, 0, '2027-03-15 08:00:00+00', NULL, 0, NULL, NULL);
INSERT INTO public.requests VALUES ('01a2a9c0-96f8-7518-8946-64fa07f608d6', 7, 4, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, '2027-03-16 14:00:00+00', '2027-03-16 14:00:00+00', 20, NULL, NULL, NULL, NULL, false, false, NULL, false, 'confirmed', NULL, NULL, 0, '2027-03-15 08:00:00+00', NULL, 200, NULL, NULL);


--
-- Data for Name: runs; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.runs VALUES ('01a2a9c0-99e1-7a89-bdc8-19a74709945c', '01a2a9c0-99ca-7fb1-a431-ea294d823286', 3, '01a2a9c0-99e0-71a2-9f58-a5672f438f17', '01a2a9c0-9c5f-725e-9c47-df22fd363b58', '2027-03-16', false, '{"seed": 1, "tours": ["01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b"], "seconds": 1.0, "guests_until": 1439, "longest_guest": 20, "spread_rounds": 1000}', 5, true, '2027-03-15 09:00:00+00', 85.71428571428571, 'done', NULL, 0, 0, NULL, '2027-03-15 08:00:00+00', '{"cap": 60, "day": {"open": [[0, 1459]], "spots": 1, "requests": [{"id": "01a2a9c0-9698-72b1-ba8e-4423fa0198eb", "latest": 720, "carrier": "2fae017341", "minutes": 20, "earliest": 720, "max_shift": 0}, {"id": "01a2a9c0-96ad-705a-9c20-161053c39e9c", "latest": 720, "carrier": "2fae017341", "minutes": 20, "earliest": 720, "max_shift": 0}, {"id": "01a2a9c0-9657-7588-b8b3-b81619c1191e", "latest": 540, "carrier": "2fae017341", "minutes": 20, "earliest": 540}], "spreading": {"rounds": 1000, "caution": 0.0, "lateness": 10.0, "overstay": 0.0, "stay_spread": 0.25}, "last_start": 1439, "share_declines": true}, "refused": [], "midnight": "2027-03-15T23:00:00+00:00", "objective": "total_shift"}', NULL, '{"01a2a9c0-9657-7588-b8b3-b81619c1191e": 549, "01a2a9c0-9698-72b1-ba8e-4423fa0198eb": null, "01a2a9c0-96ad-705a-9c20-161053c39e9c": 720}', '{"hire": null, "bound": 0, "joint": {"id": "01a2a9c0-9c5f-725e-9c47-df22fd363b58", "areas": 2, "bound": 0, "value": 20, "status": "optimal", "seconds": 0.1154, "declined": 1, "declined_bound": 1, "undrivable_alone": 1}, "moved": 1, "tours": {"declined": 0, "confirmed": 1, "delay_minutes": 0}, "value": 9, "answer": null, "method": "auto", "status": "feasible", "caution": 0.0, "seconds": 0.0015, "declined": 1, "overload": {"end": "2027-03-16T12:00:00+01:00", "start": "2027-03-16T12:00:00+01:00", "needed": 40, "offered": 20}, "confirmed": 2, "objective": "total_shift", "total_shift": 9, "walk_minutes": 0, "expected_blocked": 0.0}', '2027-03-15 08:00:00+00', false, NULL, '{"01a2a9c0-9657-7588-b8b3-b81619c1191e": 0, "01a2a9c0-96ad-705a-9c20-161053c39e9c": 0}', NULL, '{"01a2a9c0-96f8-7518-8946-64fa07f608d6": [900, 20], "01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b/0": [970, 10]}', '{"01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b": {"delay": 0, "stays": [[1, "HARBOUR", 960, 0, 0], [0, "MARKET", 970, 0, 0]], "reason": null, "message": null}}');
INSERT INTO public.runs VALUES ('01a2a9c0-99e2-744b-aa7c-5b0a74be2885', '01a2a9c0-99ca-7fb1-a431-ea294d823286', 4, '01a2a9c0-99e0-71a2-9f58-a5672f438f17', '01a2a9c0-9c5f-725e-9c47-df22fd363b58', '2027-03-16', false, '{"seed": 1, "seconds": 1.0, "guests_until": 1439, "longest_guest": 20, "spread_rounds": 1000}', 2, true, '2027-03-15 09:00:00+00', 85.71428571428571, 'done', NULL, 0, 0, NULL, '2027-03-15 08:00:00+00', '{"cap": 60, "day": {"open": [[0, 1459]], "spots": 1, "requests": [{"id": "01a2a9c0-9681-74e5-bb47-63335420e14e", "latest": 540, "carrier": "2fae017341", "minutes": 20, "earliest": 540}, {"id": "01a2a9c0-96f8-7518-8946-64fa07f608d6", "latest": 900, "carrier": "2fae017341", "minutes": 20, "earliest": 900}], "spreading": {"rounds": 1000, "caution": 0.0, "lateness": 10.0, "overstay": 0.0, "stay_spread": 0.25}, "last_start": 1439, "share_declines": true}, "refused": [], "midnight": "2027-03-15T23:00:00+00:00", "objective": "total_shift"}', NULL, '{"01a2a9c0-9681-74e5-bb47-63335420e14e": 529, "01a2a9c0-96f8-7518-8946-64fa07f608d6": 900}', '{"hire": null, "bound": 0, "joint": {"id": "01a2a9c0-9c5f-725e-9c47-df22fd363b58", "areas": 2, "bound": 0, "value": 20, "status": "optimal", "seconds": 0.1154, "declined": 1, "declined_bound": 1, "undrivable_alone": 1}, "moved": 1, "tours": null, "value": 11, "answer": null, "method": "auto", "status": "feasible", "caution": 0.0, "seconds": 0.0003, "declined": 0, "overload": null, "confirmed": 2, "objective": "total_shift", "total_shift": 11, "walk_minutes": 0, "expected_blocked": 0.0}', '2027-03-15 08:00:00+00', false, NULL, '{"01a2a9c0-9681-74e5-bb47-63335420e14e": 0, "01a2a9c0-96f8-7518-8946-64fa07f608d6": 0}', '{"01a2a9c0-96f8-7518-8946-64fa07f608d6": ["MARKET", 0]}', '{"01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b/1": [960, 10]}', NULL);


--
-- Data for Name: sensor_events; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.sensor_events VALUES ('923f1c0a-a3ae-4825-836c-2dbcbb7124b9', 'park_start', '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00', 'c2a9e6b0-71d3-4f58-8b1e-6a4d5c3b2e10', 'f9b05e44-6f06-55fc-bcdd-d584fa0e4c76', '4796f375-c390-579a-ba2a-2381dea38607', '01a2a9c0-9d75-7baa-9b1a-9cb46e252447', 'plate', '1e49b8f8-1a1b-42f3-aaf7-0ae3ffe912d6', 'SAMPLE2', '{"vehicle_license_plate": "SAMPLE2"}', '{"data_source_type": "camera"}');


--
-- Data for Name: sensors; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.sensors VALUES ('c2a9e6b0-71d3-4f58-8b1e-6a4d5c3b2e10', '2027-03-15 08:00:00+00', 'f9b05e44-6f06-55fc-bcdd-d584fa0e4c76', '4796f375-c390-579a-ba2a-2381dea38607', '{"data_source_type": "camera", "sensor_status_is_online": true, "sensor_status_is_commissioned": true}');


--
-- Data for Name: series; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.series VALUES ('01a2a9c0-96be-7d2d-89aa-8ac796ef2a04', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '{"lat": null, "lon": null, "area": "MARKET", "wait": false, "goods": null, "since": "2027-03-16", "until": "2027-03-25", "latest": "07:30", "minutes": 20, "vehicle": null, "earliest": "07:00", "weekdays": ["We"], "reference": null, "exceptions": [], "all_or_none": false, "on_holidays": false, "walk_metres": null, "max_shift_minutes": null}', '[]', '2027-03-15 08:00:00+00', NULL);


--
-- Data for Name: sign_ins; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.sign_ins VALUES ('01a2a9c0-9f74-7816-a16b-585d9dcc6cb9', '\xde3851fb55be9d8ca9789148527409766d2ff770d86bb9633dbb292afa255c5f', '01a2a9c0-9f6e-769f-b456-736a01161440', 'Sample browser', '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00', 'password');


--
-- Data for Name: spent_times; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.spent_times VALUES ('01a2a9c0-9f4e-7aaa-be17-2dc5b4d0aa7f', '01a2a9c0-9f3c-70d5-8106-3e8a4d447704', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, 2, '2027-03-15 07:57:00+00', '2027-03-15 08:00:00+00');


--
-- Data for Name: statements; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.statements VALUES ('01a2a9c0-95dc-7e1f-a894-d28e2c898cd0', 1, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '2027-02-01', 'EUR', 30, 1, '2027-03-15 08:00:00+00');


--
-- Data for Name: stored_replies; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.stored_replies VALUES ('01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'sample', '\x7ef971c523f8bf87de67537f60e2a989946024144fd4d727a0f4145bc96cb2e7', 201, '', '2027-03-15 08:00:00+00', '\x0183873dccdbc9a949bae669c649ba49c92946ba9606c9a91649a606a986c92988d8710af274717745892323735d03635d43b3104350d4608b316415a8714a49fc290595262a1c6e2c053a4cc1482126c64f413d4f5d2146292331272d460928a0a7f061feac594a83368e0db0e411aac63000');


--
-- Data for Name: studies; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.studies VALUES ('01a2a9c0-9f88-77a1-acf3-8663a5919f3c', 'consolidation', NULL, '{}', 'en', '\x7b22617265615f6b6d32223a20312e322c20226465706f745f6b6d223a2031322c20227472756e6b5f666163746f72223a20312e382c202263656e7472655f636f7374223a2039302c0a2022747261646573223a205b0a20207b226e616d65223a202247726f636572696573222c202273746f70735f7065725f74726970223a20382c2022637573746f6d657273223a205b32322c2031322c20392c20355d7d2c0a20207b226e616d65223a20224472696e6b73222c202273746f70735f7065725f74726970223a20352c202273746f705f686f757273223a20302e342c2022637573746f6d657273223a205b31382c2031342c20365d7d2c0a20207b226e616d65223a202250617263656c73222c202273746f70735f7065725f74726970223a2033302c202273746f705f686f757273223a20302e30382c2022637573746f6d657273223a205b34302c2033352c2032302c2031302c20355d7d0a5d7d0a', 'queued', '2027-03-15 08:00:00+00', 0, NULL, NULL, NULL, NULL, NULL, '2027-03-15 08:00:00+00', NULL, NULL);


--
-- Data for Name: taken_spots; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.taken_spots VALUES ('01a2a9c0-9db1-71aa-aae5-9071e3be7a73', '01a2a9c0-9d9e-7c46-91dc-5bc977ef90cf', 1, 'SAMPLE9', NULL, '2027-03-15 08:00:00+00', false, NULL);


--
-- Data for Name: tariff_versions; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.tariff_versions VALUES ('01a2a9c0-95a4-7716-8f82-f740a45febfd', 1, '{"items": [{"end": null, "areas": ["MILL"], "start": null, "weekdays": null, "per_minute": 2, "free_minutes": 5, "vehicle_kinds": null}], "currency": "EUR", "no_show_fee": 0, "overstay_fee": 0, "late_cancel_fee": 0}');


--
-- Data for Name: temporary_spots; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.temporary_spots VALUES ('01a2a9c0-9554-7a53-b646-5d05877d4d40', 2, '2027-03-16 05:00:00+00', '2027-03-16 06:00:00+00', 'Market day', 1);


--
-- Data for Name: tour_requests; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.tour_requests VALUES ('01a2a9c0-9985-7408-9c25-11f4fd393b8f', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, '01a2a9c0-9971-7ecb-9849-9845762ffca9', false, '2027-03-18', '{"date": "2027-03-18", "stops": [{"area": "MARKET", "minutes": 10, "optional": false}, {"area": "HARBOUR", "minutes": 10, "optional": false}], "fixed_order": false, "margin_minutes": 0}', '[{"last": 1439, "first": 0, "number": 1, "choices": [[4, 0]], "minutes": 10}, {"last": 1439, "first": 0, "number": 0, "choices": [[3, 0]], "minutes": 10}]', '{3,4}', 20, false, 'pending', NULL, NULL, NULL, '2027-03-15 08:00:00+00');
INSERT INTO public.tour_requests VALUES ('01a2a9c0-998f-7009-8356-e8cd06d624e0', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, '01a2a9c0-9971-7ecb-9849-9845762ffca9', false, '2027-03-25', '{"date": "2027-03-25", "stops": [{"area": "MARKET", "minutes": 10, "optional": false}, {"area": "HARBOUR", "minutes": 10, "optional": false}], "fixed_order": false, "margin_minutes": 0}', '[{"last": 1439, "first": 0, "number": 1, "choices": [[4, 0]], "minutes": 10}, {"last": 1439, "first": 0, "number": 0, "choices": [[3, 0]], "minutes": 10}]', '{3,4}', 20, false, 'pending', NULL, NULL, NULL, '2027-03-15 08:00:00+00');
INSERT INTO public.tour_requests VALUES ('01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '01a2a9c0-9643-74c8-8522-96b07880118e', NULL, false, '2027-03-16', '{"date": "2027-03-16", "start": {"latest": "2027-03-16T17:00:00", "earliest": "2027-03-16T16:00:00"}, "stops": [{"area": "MARKET", "minutes": 10, "optional": false}, {"area": "HARBOUR", "minutes": 10, "optional": false}], "vehicle": "SAMPLE1", "fixed_order": false, "margin_minutes": 0}', '[{"last": 1439, "first": 0, "number": 1, "choices": [[4, 0]], "minutes": 10}, {"last": 1439, "first": 0, "number": 0, "choices": [[3, 0]], "minutes": 10}]', '{3,4}', 20, true, 'confirmed', 0, NULL, NULL, '2027-03-15 08:00:00+00');


--
-- Data for Name: tour_series; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.tour_series VALUES ('01a2a9c0-9971-7ecb-9849-9845762ffca9', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '{"since": "2027-03-16", "start": null, "stops": [{"lat": null, "lon": null, "area": "MARKET", "latest": null, "minutes": 10, "earliest": null, "optional": false, "reference": null, "walk_metres": null}, {"lat": null, "lon": null, "area": "HARBOUR", "latest": null, "minutes": 10, "earliest": null, "optional": false, "reference": null, "walk_metres": null}], "until": "2027-03-25", "vehicle": null, "weekdays": ["Th"], "reference": null, "exceptions": [], "fixed_order": false, "on_holidays": false, "margin_minutes": null}', '[]', '{3,4}', '2027-03-15 08:00:00+00', NULL);


--
-- Data for Name: tours; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.tours VALUES ('01a2a9c0-9957-7d53-9aa3-4bdcd2fdd56b', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '2027-03-16', '{"date": "2027-03-16", "start": {"latest": "2027-03-16T17:00:00", "earliest": "2027-03-16T16:00:00"}, "stops": [{"area": "MARKET", "minutes": 10, "optional": false}, {"area": "HARBOUR", "minutes": 10, "optional": false}], "vehicle": "SAMPLE1", "fixed_order": false, "margin_minutes": 0}', '2027-03-16 15:00:00+00', false, '2027-03-15 08:00:00+00');
INSERT INTO public.tours VALUES ('01a2a9c0-9d44-7917-a30d-912ed3cd4e1b', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', '2027-03-16', '{"date": "2027-03-16", "stops": [{"area": "BRIDGE", "minutes": 10, "earliest": "2027-03-16T14:00:00", "optional": false}, {"area": "MILL", "minutes": 10, "earliest": "2027-03-16T14:00:00", "optional": false}], "vehicle": "SAMPLE2", "fixed_order": false, "margin_minutes": 0}', '2027-03-16 13:00:00+00', true, '2027-03-15 08:00:00+00');


--
-- Data for Name: travel_times; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.travel_times VALUES (3, 4, 4);
INSERT INTO public.travel_times VALUES (1, 2, 3);


--
-- Data for Name: vehicles; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.vehicles VALUES ('01a2a9c0-9643-74c8-8522-96b07880118e', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'SAMPLE1', 'van', 5.9, NULL);
INSERT INTO public.vehicles VALUES ('01a2a9c0-9cd8-79c3-95e8-d22f450ed8e6', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'SAMPLE2', NULL, NULL, NULL);


--
-- Data for Name: violations; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.violations VALUES ('01a2a9c0-9df5-776c-9c43-bd16cf9e1a9d', 1, NULL, '01a2a9c0-9dd0-74d6-9eb6-af6c44893f76', 'SAMPLE9', '2027-03-15 08:00:00+00', 'unregistered', NULL, '2027-03-15 08:00:00+00', NULL);


--
-- Data for Name: waits; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.waits VALUES ('01a2a9c0-9d17-7bad-ba5b-de5d3b0465b7', 1, 1, '01a2a9c0-9415-7ec7-94ef-ca2fae017341', NULL, NULL, NULL, '2027-03-16 09:00:00+00', '2027-03-16 09:00:00+00', '2027-03-16 09:00:00+00', '2027-03-16 09:00:00+00', 20, 10, NULL, 'waiting', '2027-03-15 08:00:00+00', NULL);


--
-- Data for Name: webhooks; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.webhooks VALUES ('01a2a9c0-9634-76dc-8ca3-6bfd4b864a68', '01a2a9c0-9415-7ec7-94ef-ca2fae017341', 'https://dispatch.example.org/baybook', 'whsec_EYZ0Ht0aNS7fscA2LM5GDP1dyRx0nLu8PcKFolvE6eY=', NULL, NULL, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, NULL, NULL, '01a2a9c0-9417-7669-8fad-427a8f04f9c4', NULL, NULL, NULL, false);


--
-- Name: areas_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.areas_id_seq', 4, true);


--
-- Name: audit_serial_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.audit_serial_seq', 56, true);


--
-- Name: charges_serial_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.charges_serial_seq', 7, true);


--
-- Name: events_serial_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.events_serial_seq', 21, true);


--
-- Name: priorities_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.priorities_id_seq', 1, true);


--
-- Name: quotas_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.quotas_id_seq', 1, true);


--
-- Name: requests_serial_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.requests_serial_seq', 7, true);


--
-- Name: tariff_versions_serial_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.tariff_versions_serial_seq', 1, true);


--
-- Name: waits_serial_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.waits_serial_seq', 1, true);


--
-- Name: accounts accounts_key_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.accounts
    ADD CONSTRAINT accounts_key_id_key UNIQUE (key_id);


--
-- Name: accounts accounts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.accounts
    ADD CONSTRAINT accounts_pkey PRIMARY KEY (id);


--
-- Name: accounts accounts_subject_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.accounts
    ADD CONSTRAINT accounts_subject_key UNIQUE (subject);


--
-- Name: accounts accounts_token_digest_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.accounts
    ADD CONSTRAINT accounts_token_digest_key UNIQUE (token_digest);


--
-- Name: alembic_version alembic_version_pkc; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);


--
-- Name: allocation_runs allocation_runs_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.allocation_runs
    ADD CONSTRAINT allocation_runs_pkey PRIMARY KEY (allocation_id, run_id);


--
-- Name: allocations allocations_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.allocations
    ADD CONSTRAINT allocations_pkey PRIMARY KEY (id);


--
-- Name: api_keys api_keys_digest_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_digest_key UNIQUE (digest);


--
-- Name: api_keys api_keys_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (id);


--
-- Name: applications applications_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.applications
    ADD CONSTRAINT applications_pkey PRIMARY KEY (id);


--
-- Name: area_days area_days_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.area_days
    ADD CONSTRAINT area_days_pkey PRIMARY KEY (day, area_id);


--
-- Name: area_shapes area_shapes_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.area_shapes
    ADD CONSTRAINT area_shapes_pkey PRIMARY KEY (area_id);


--
-- Name: areas areas_code_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.areas
    ADD CONSTRAINT areas_code_key UNIQUE (code);


--
-- Name: areas areas_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.areas
    ADD CONSTRAINT areas_pkey PRIMARY KEY (id);


--
-- Name: attempts attempts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.attempts
    ADD CONSTRAINT attempts_pkey PRIMARY KEY (digest);


--
-- Name: audit_notes audit_notes_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.audit_notes
    ADD CONSTRAINT audit_notes_pkey PRIMARY KEY (serial);


--
-- Name: audit audit_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.audit
    ADD CONSTRAINT audit_pkey PRIMARY KEY (serial);


--
-- Name: bookings bookings_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.bookings
    ADD CONSTRAINT bookings_pkey PRIMARY KEY (id);


--
-- Name: call_counts call_counts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.call_counts
    ADD CONSTRAINT call_counts_pkey PRIMARY KEY (caller);


--
-- Name: carriers carriers_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.carriers
    ADD CONSTRAINT carriers_pkey PRIMARY KEY (id);


--
-- Name: cds_policies cds_policies_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cds_policies
    ADD CONSTRAINT cds_policies_pkey PRIMARY KEY (id);


--
-- Name: cds_zones cds_zones_area_id_number_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cds_zones
    ADD CONSTRAINT cds_zones_area_id_number_key UNIQUE (area_id, number);


--
-- Name: cds_zones cds_zones_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cds_zones
    ADD CONSTRAINT cds_zones_pkey PRIMARY KEY (id);


--
-- Name: charges charges_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.charges
    ADD CONSTRAINT charges_pkey PRIMARY KEY (id);


--
-- Name: charges charges_serial_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.charges
    ADD CONSTRAINT charges_serial_key UNIQUE (serial);


--
-- Name: city city_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.city
    ADD CONSTRAINT city_pkey PRIMARY KEY (id);


--
-- Name: closed_months closed_months_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.closed_months
    ADD CONSTRAINT closed_months_pkey PRIMARY KEY (month);


--
-- Name: closures closures_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.closures
    ADD CONSTRAINT closures_pkey PRIMARY KEY (id);


--
-- Name: deliveries deliveries_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (webhook_id, event_id);


--
-- Name: drafts drafts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.drafts
    ADD CONSTRAINT drafts_pkey PRIMARY KEY (id);


--
-- Name: events events_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (id);


--
-- Name: expired_events expired_events_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.expired_events
    ADD CONSTRAINT expired_events_pkey PRIMARY KEY (carrier_id);


--
-- Name: group_parts group_parts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.group_parts
    ADD CONSTRAINT group_parts_pkey PRIMARY KEY (id);


--
-- Name: import_choices import_choices_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.import_choices
    ADD CONSTRAINT import_choices_pkey PRIMARY KEY (headings);


--
-- Name: joint_runs joint_runs_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.joint_runs
    ADD CONSTRAINT joint_runs_pkey PRIMARY KEY (id);


--
-- Name: links links_booking_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.links
    ADD CONSTRAINT links_booking_id_key UNIQUE (booking_id);


--
-- Name: links links_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.links
    ADD CONSTRAINT links_pkey PRIMARY KEY (id);


--
-- Name: links links_token_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.links
    ADD CONSTRAINT links_token_key UNIQUE (token);


--
-- Name: lost_slots lost_slots_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.lost_slots
    ADD CONSTRAINT lost_slots_pkey PRIMARY KEY (booking_id);


--
-- Name: mails mails_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.mails
    ADD CONSTRAINT mails_pkey PRIMARY KEY (id);


--
-- Name: metric_totals metric_totals_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.metric_totals
    ADD CONSTRAINT metric_totals_pkey PRIMARY KEY (series);


--
-- Name: priorities priorities_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.priorities
    ADD CONSTRAINT priorities_pkey PRIMARY KEY (id);


--
-- Name: quotas quotas_carrier_id_per_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.quotas
    ADD CONSTRAINT quotas_carrier_id_per_key UNIQUE NULLS NOT DISTINCT (carrier_id, per);


--
-- Name: quotas quotas_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.quotas
    ADD CONSTRAINT quotas_pkey PRIMARY KEY (id);


--
-- Name: refusals refusals_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.refusals
    ADD CONSTRAINT refusals_pkey PRIMARY KEY (starts_at, area_id, carrier_id);


--
-- Name: requests requests_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_pkey PRIMARY KEY (id);


--
-- Name: requests requests_serial_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_serial_key UNIQUE (serial);


--
-- Name: runs runs_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (id);


--
-- Name: sensor_events sensor_events_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sensor_events
    ADD CONSTRAINT sensor_events_pkey PRIMARY KEY (id);


--
-- Name: sensors sensors_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sensors
    ADD CONSTRAINT sensors_pkey PRIMARY KEY (id);


--
-- Name: series series_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.series
    ADD CONSTRAINT series_pkey PRIMARY KEY (id);


--
-- Name: sign_ins sign_ins_digest_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sign_ins
    ADD CONSTRAINT sign_ins_digest_key UNIQUE (digest);


--
-- Name: sign_ins sign_ins_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sign_ins
    ADD CONSTRAINT sign_ins_pkey PRIMARY KEY (id);


--
-- Name: spent_times spent_times_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.spent_times
    ADD CONSTRAINT spent_times_pkey PRIMARY KEY (id);


--
-- Name: statements statements_carrier_id_month_currency_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.statements
    ADD CONSTRAINT statements_carrier_id_month_currency_key UNIQUE (carrier_id, month, currency);


--
-- Name: statements statements_number_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.statements
    ADD CONSTRAINT statements_number_key UNIQUE (number);


--
-- Name: statements statements_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.statements
    ADD CONSTRAINT statements_pkey PRIMARY KEY (id);


--
-- Name: stored_replies stored_replies_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.stored_replies
    ADD CONSTRAINT stored_replies_pkey PRIMARY KEY (owner, key);


--
-- Name: studies studies_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.studies
    ADD CONSTRAINT studies_pkey PRIMARY KEY (id);


--
-- Name: taken_spots taken_spots_booking_id_area_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.taken_spots
    ADD CONSTRAINT taken_spots_booking_id_area_id_key UNIQUE (booking_id, area_id);


--
-- Name: taken_spots taken_spots_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.taken_spots
    ADD CONSTRAINT taken_spots_pkey PRIMARY KEY (id);


--
-- Name: tariff_versions tariff_versions_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tariff_versions
    ADD CONSTRAINT tariff_versions_pkey PRIMARY KEY (id);


--
-- Name: tariff_versions tariff_versions_serial_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tariff_versions
    ADD CONSTRAINT tariff_versions_serial_key UNIQUE (serial);


--
-- Name: temporary_spots temporary_spots_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.temporary_spots
    ADD CONSTRAINT temporary_spots_pkey PRIMARY KEY (id);


--
-- Name: tour_requests tour_requests_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tour_requests
    ADD CONSTRAINT tour_requests_pkey PRIMARY KEY (id);


--
-- Name: tour_series tour_series_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tour_series
    ADD CONSTRAINT tour_series_pkey PRIMARY KEY (id);


--
-- Name: tours tours_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tours
    ADD CONSTRAINT tours_pkey PRIMARY KEY (id);


--
-- Name: travel_times travel_times_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.travel_times
    ADD CONSTRAINT travel_times_pkey PRIMARY KEY (from_id, to_id);


--
-- Name: vehicles vehicles_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.vehicles
    ADD CONSTRAINT vehicles_pkey PRIMARY KEY (id);


--
-- Name: vehicles vehicles_plate_carrier_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.vehicles
    ADD CONSTRAINT vehicles_plate_carrier_id_key UNIQUE (plate, carrier_id);


--
-- Name: violations violations_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.violations
    ADD CONSTRAINT violations_pkey PRIMARY KEY (id);


--
-- Name: waits waits_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.waits
    ADD CONSTRAINT waits_pkey PRIMARY KEY (id);


--
-- Name: waits waits_serial_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.waits
    ADD CONSTRAINT waits_serial_key UNIQUE (serial);


--
-- Name: webhooks webhooks_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.webhooks
    ADD CONSTRAINT webhooks_pkey PRIMARY KEY (id);


--
-- Name: accounts_accepted_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX accounts_accepted_idx ON public.accounts USING btree (email) WHERE ((password IS NOT NULL) OR (subject IS NOT NULL));


--
-- Name: accounts_email_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX accounts_email_idx ON public.accounts USING btree (email);


--
-- Name: allocations_day_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX allocations_day_idx ON public.allocations USING btree (day);


--
-- Name: api_keys_carrier_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX api_keys_carrier_id_idx ON public.api_keys USING btree (carrier_id);


--
-- Name: applications_email_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX applications_email_idx ON public.applications USING btree (email);


--
-- Name: areas_lat_lon_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX areas_lat_lon_idx ON public.areas USING btree (lat, lon);


--
-- Name: audit_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX audit_at_idx ON public.audit USING brin (at);


--
-- Name: audit_notes_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX audit_notes_at_idx ON public.audit_notes USING btree (at);


--
-- Name: audit_subject_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX audit_subject_idx ON public.audit USING btree (subject);


--
-- Name: bookings_area_id_starts_at_ends_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX bookings_area_id_starts_at_ends_at_idx ON public.bookings USING btree (area_id, starts_at, ends_at);


--
-- Name: bookings_carrier_id_starts_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX bookings_carrier_id_starts_at_idx ON public.bookings USING btree (carrier_id, starts_at);


--
-- Name: bookings_checked_in_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX bookings_checked_in_at_idx ON public.bookings USING btree (checked_in_at) WHERE (checked_in_at IS NOT NULL);


--
-- Name: bookings_parked_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX bookings_parked_idx ON public.bookings USING btree (ends_at) WHERE (status = 'checked_in'::text);


--
-- Name: bookings_request_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX bookings_request_id_idx ON public.bookings USING btree (request_id) WHERE (request_id IS NOT NULL);


--
-- Name: bookings_tour_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX bookings_tour_id_idx ON public.bookings USING btree (tour_id) WHERE (tour_id IS NOT NULL);


--
-- Name: bookings_vehicle_id_starts_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX bookings_vehicle_id_starts_at_idx ON public.bookings USING btree (vehicle_id, starts_at) WHERE (vehicle_id IS NOT NULL);


--
-- Name: cds_zones_curb_area_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX cds_zones_curb_area_id_idx ON public.cds_zones USING btree (curb_area_id);


--
-- Name: charges_booking_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX charges_booking_id_idx ON public.charges USING btree (booking_id);


--
-- Name: charges_carrier_id_serial_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX charges_carrier_id_serial_idx ON public.charges USING btree (carrier_id, serial);


--
-- Name: charges_month_carrier_id_serial_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX charges_month_carrier_id_serial_idx ON public.charges USING btree (month, carrier_id, serial);


--
-- Name: charges_one_fee_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX charges_one_fee_idx ON public.charges USING btree (booking_id, kind) WHERE ((credits IS NULL) AND (kind = ANY (ARRAY['no_show'::text, 'late_cancel'::text, 'overstay'::text])));


--
-- Name: closures_area_id_ends_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX closures_area_id_ends_at_idx ON public.closures USING btree (area_id, ends_at);


--
-- Name: deliveries_event_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX deliveries_event_id_idx ON public.deliveries USING btree (event_id);


--
-- Name: deliveries_webhook_id_due_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX deliveries_webhook_id_due_at_idx ON public.deliveries USING btree (webhook_id, due_at) WHERE (due_at IS NOT NULL);


--
-- Name: drafts_account_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX drafts_account_id_idx ON public.drafts USING btree (account_id);


--
-- Name: events_carrier_id_position_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX events_carrier_id_position_idx ON public.events USING btree (carrier_id, "position") WHERE ("position" IS NOT NULL);


--
-- Name: events_carrier_id_serial_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX events_carrier_id_serial_idx ON public.events USING btree (carrier_id, serial) WHERE ("position" IS NULL);


--
-- Name: events_created_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX events_created_at_idx ON public.events USING brin (created_at);


--
-- Name: group_parts_group_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX group_parts_group_id_idx ON public.group_parts USING btree (group_id);


--
-- Name: links_carrier_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX links_carrier_id_idx ON public.links USING btree (carrier_id);


--
-- Name: links_vehicle_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX links_vehicle_id_idx ON public.links USING btree (vehicle_id) WHERE (kind = 'vehicle'::text);


--
-- Name: lost_slots_area_id_ends_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX lost_slots_area_id_ends_at_idx ON public.lost_slots USING btree (area_id, ends_at);


--
-- Name: mails_account_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX mails_account_id_idx ON public.mails USING btree (account_id);


--
-- Name: mails_carrier_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX mails_carrier_id_idx ON public.mails USING btree (carrier_id);


--
-- Name: mails_created_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX mails_created_at_idx ON public.mails USING btree (created_at) WHERE (sent_at IS NULL);


--
-- Name: mails_due_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX mails_due_at_idx ON public.mails USING btree (due_at) WHERE (due_at IS NOT NULL);


--
-- Name: requests_after_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX requests_after_id_idx ON public.requests USING btree (after_id) WHERE (after_id IS NOT NULL);


--
-- Name: requests_area_id_earliest_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX requests_area_id_earliest_idx ON public.requests USING btree (area_id, earliest);


--
-- Name: requests_carrier_id_earliest_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX requests_carrier_id_earliest_idx ON public.requests USING btree (carrier_id, earliest);


--
-- Name: requests_earliest_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX requests_earliest_idx ON public.requests USING btree (earliest);


--
-- Name: requests_pending_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX requests_pending_idx ON public.requests USING btree (earliest, area_id) WHERE (status = 'pending'::text);


--
-- Name: requests_series_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX requests_series_id_idx ON public.requests USING btree (series_id) WHERE (series_id IS NOT NULL);


--
-- Name: requests_vehicle_id_earliest_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX requests_vehicle_id_earliest_idx ON public.requests USING btree (vehicle_id, earliest) WHERE (vehicle_id IS NOT NULL);


--
-- Name: runs_day_area_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX runs_day_area_id_idx ON public.runs USING btree (day, area_id);


--
-- Name: runs_group_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX runs_group_idx ON public.runs USING btree (group_id) WHERE (due_at IS NOT NULL);


--
-- Name: runs_unfinished_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX runs_unfinished_idx ON public.runs USING btree (dry_run, id) WHERE (due_at IS NOT NULL);


--
-- Name: runs_unsolved_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX runs_unsolved_idx ON public.runs USING btree (group_id) WHERE (state = ANY (ARRAY['queued'::text, 'solving'::text]));


--
-- Name: runs_untold_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX runs_untold_idx ON public.runs USING btree (day) WHERE untold;


--
-- Name: sensor_events_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX sensor_events_at_idx ON public.sensor_events USING btree (at);


--
-- Name: sensor_events_booking_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX sensor_events_booking_id_idx ON public.sensor_events USING btree (booking_id) WHERE (booking_id IS NOT NULL);


--
-- Name: sensor_events_personal_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX sensor_events_personal_idx ON public.sensor_events USING btree (at) WHERE (personal IS NOT NULL);


--
-- Name: sensor_events_plate_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX sensor_events_plate_at_idx ON public.sensor_events USING btree (plate, at) WHERE (plate IS NOT NULL);


--
-- Name: series_carrier_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX series_carrier_id_idx ON public.series USING btree (carrier_id);


--
-- Name: sign_ins_account_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX sign_ins_account_id_idx ON public.sign_ins USING btree (account_id);


--
-- Name: spent_times_carrier_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX spent_times_carrier_id_idx ON public.spent_times USING btree (carrier_id);


--
-- Name: studies_due_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX studies_due_at_idx ON public.studies USING btree (due_at) WHERE (due_at IS NOT NULL);


--
-- Name: taken_spots_reported_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX taken_spots_reported_at_idx ON public.taken_spots USING btree (reported_at);


--
-- Name: temporary_spots_area_id_ends_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX temporary_spots_area_id_ends_at_idx ON public.temporary_spots USING btree (area_id, ends_at);


--
-- Name: tour_requests_carrier_id_day_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tour_requests_carrier_id_day_idx ON public.tour_requests USING btree (carrier_id, day);


--
-- Name: tour_requests_pending_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tour_requests_pending_idx ON public.tour_requests USING btree (day) WHERE (status = 'pending'::text);


--
-- Name: tour_requests_series_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tour_requests_series_id_idx ON public.tour_requests USING btree (series_id) WHERE (series_id IS NOT NULL);


--
-- Name: tour_series_carrier_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tour_series_carrier_id_idx ON public.tour_series USING btree (carrier_id);


--
-- Name: tours_carrier_id_day_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX tours_carrier_id_day_idx ON public.tours USING btree (carrier_id, day);


--
-- Name: vehicles_carrier_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX vehicles_carrier_id_idx ON public.vehicles USING btree (carrier_id);


--
-- Name: violations_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX violations_at_idx ON public.violations USING btree (at);


--
-- Name: violations_plate_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX violations_plate_at_idx ON public.violations USING btree (plate, at);


--
-- Name: waits_booking_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX waits_booking_id_idx ON public.waits USING btree (booking_id) WHERE (booking_id IS NOT NULL);


--
-- Name: waits_carrier_id_earliest_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX waits_carrier_id_earliest_idx ON public.waits USING btree (carrier_id, earliest);


--
-- Name: waits_choices_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX waits_choices_idx ON public.waits USING gin (choices) WHERE (status = 'waiting'::text);


--
-- Name: waits_request_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX waits_request_id_idx ON public.waits USING btree (request_id) WHERE (status = 'waiting'::text);


--
-- Name: waits_waiting_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX waits_waiting_idx ON public.waits USING btree (area_id, serial) WHERE (status = 'waiting'::text);


--
-- Name: webhooks_carrier_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX webhooks_carrier_id_idx ON public.webhooks USING btree (carrier_id);


--
-- Name: audit audit_stays; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER audit_stays BEFORE DELETE OR UPDATE OR TRUNCATE ON public.audit FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_change();


--
-- Name: bookings bookings_fit; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER bookings_fit AFTER INSERT OR UPDATE OF area_id, starts_at, ends_at, status ON public.bookings FOR EACH ROW WHEN ((new.status = ANY (ARRAY['confirmed'::text, 'checked_in'::text]))) EXECUTE FUNCTION public.refuse_overbooking();


--
-- Name: charges charges_stay; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER charges_stay BEFORE DELETE OR UPDATE OF serial, id, carrier_id, booking_id, area_id, starts_at, minutes, kind, amount, currency, month, credits, created_at OR TRUNCATE ON public.charges FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_change_of_charges();


--
-- Name: bookings link_ends_with_vehicle; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER link_ends_with_vehicle AFTER UPDATE OF vehicle_id ON public.bookings FOR EACH ROW WHEN (((old.vehicle_id IS NOT NULL) AND (new.vehicle_id IS DISTINCT FROM old.vehicle_id))) EXECUTE FUNCTION public.end_links_of_booking();


--
-- Name: vehicles links_end_with_vehicle; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER links_end_with_vehicle AFTER UPDATE OF removed_at ON public.vehicles FOR EACH ROW WHEN ((new.removed_at IS NOT NULL)) EXECUTE FUNCTION public.end_links_of_vehicle();


--
-- Name: statements statements_stay; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER statements_stay BEFORE DELETE OR UPDATE OR TRUNCATE ON public.statements FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_change_of_charges();


--
-- Name: accounts accounts_key_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.accounts
    ADD CONSTRAINT accounts_key_id_fkey FOREIGN KEY (key_id) REFERENCES public.api_keys(id);


--
-- Name: allocation_runs allocation_runs_allocation_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.allocation_runs
    ADD CONSTRAINT allocation_runs_allocation_id_fkey FOREIGN KEY (allocation_id) REFERENCES public.allocations(id);


--
-- Name: allocation_runs allocation_runs_run_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.allocation_runs
    ADD CONSTRAINT allocation_runs_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id);


--
-- Name: api_keys api_keys_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: api_keys api_keys_made_by_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_made_by_fkey FOREIGN KEY (made_by) REFERENCES public.api_keys(id);


--
-- Name: area_days area_days_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.area_days
    ADD CONSTRAINT area_days_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: area_shapes area_shapes_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.area_shapes
    ADD CONSTRAINT area_shapes_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: bookings bookings_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.bookings
    ADD CONSTRAINT bookings_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: bookings bookings_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.bookings
    ADD CONSTRAINT bookings_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: bookings bookings_request_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.bookings
    ADD CONSTRAINT bookings_request_id_fkey FOREIGN KEY (request_id) REFERENCES public.requests(id);


--
-- Name: bookings bookings_tour_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.bookings
    ADD CONSTRAINT bookings_tour_id_fkey FOREIGN KEY (tour_id) REFERENCES public.tours(id);


--
-- Name: bookings bookings_vehicle_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.bookings
    ADD CONSTRAINT bookings_vehicle_id_fkey FOREIGN KEY (vehicle_id) REFERENCES public.vehicles(id);


--
-- Name: cds_zones cds_zones_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cds_zones
    ADD CONSTRAINT cds_zones_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: charges charges_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.charges
    ADD CONSTRAINT charges_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: charges charges_booking_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.charges
    ADD CONSTRAINT charges_booking_id_fkey FOREIGN KEY (booking_id) REFERENCES public.bookings(id);


--
-- Name: charges charges_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.charges
    ADD CONSTRAINT charges_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: charges charges_credits_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.charges
    ADD CONSTRAINT charges_credits_fkey FOREIGN KEY (credits) REFERENCES public.charges(id);


--
-- Name: closures closures_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.closures
    ADD CONSTRAINT closures_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: deliveries deliveries_event_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_event_id_fkey FOREIGN KEY (event_id) REFERENCES public.events(id);


--
-- Name: deliveries deliveries_webhook_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_webhook_id_fkey FOREIGN KEY (webhook_id) REFERENCES public.webhooks(id);


--
-- Name: drafts drafts_account_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.drafts
    ADD CONSTRAINT drafts_account_id_fkey FOREIGN KEY (account_id) REFERENCES public.accounts(id) ON DELETE CASCADE;


--
-- Name: events events_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: expired_events expired_events_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.expired_events
    ADD CONSTRAINT expired_events_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: links links_booking_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.links
    ADD CONSTRAINT links_booking_id_fkey FOREIGN KEY (booking_id) REFERENCES public.bookings(id);


--
-- Name: links links_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.links
    ADD CONSTRAINT links_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: links links_made_by_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.links
    ADD CONSTRAINT links_made_by_fkey FOREIGN KEY (made_by) REFERENCES public.api_keys(id);


--
-- Name: links links_vehicle_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.links
    ADD CONSTRAINT links_vehicle_id_fkey FOREIGN KEY (vehicle_id) REFERENCES public.vehicles(id);


--
-- Name: lost_slots lost_slots_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.lost_slots
    ADD CONSTRAINT lost_slots_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: lost_slots lost_slots_booking_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.lost_slots
    ADD CONSTRAINT lost_slots_booking_id_fkey FOREIGN KEY (booking_id) REFERENCES public.bookings(id);


--
-- Name: mails mails_account_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.mails
    ADD CONSTRAINT mails_account_id_fkey FOREIGN KEY (account_id) REFERENCES public.accounts(id) ON DELETE CASCADE;


--
-- Name: mails mails_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.mails
    ADD CONSTRAINT mails_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: priorities priorities_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.priorities
    ADD CONSTRAINT priorities_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: quotas quotas_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.quotas
    ADD CONSTRAINT quotas_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: refusals refusals_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.refusals
    ADD CONSTRAINT refusals_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: refusals refusals_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.refusals
    ADD CONSTRAINT refusals_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: requests requests_after_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_after_id_fkey FOREIGN KEY (after_id) REFERENCES public.requests(id) DEFERRABLE INITIALLY DEFERRED;


--
-- Name: requests requests_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: requests requests_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: requests requests_series_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_series_id_fkey FOREIGN KEY (series_id) REFERENCES public.series(id);


--
-- Name: requests requests_vehicle_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_vehicle_id_fkey FOREIGN KEY (vehicle_id) REFERENCES public.vehicles(id);


--
-- Name: runs runs_allocation_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_allocation_id_fkey FOREIGN KEY (allocation_id) REFERENCES public.allocations(id);


--
-- Name: runs runs_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: runs runs_joint_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_joint_id_fkey FOREIGN KEY (joint_id) REFERENCES public.joint_runs(id);


--
-- Name: sensor_events sensor_events_booking_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sensor_events
    ADD CONSTRAINT sensor_events_booking_id_fkey FOREIGN KEY (booking_id) REFERENCES public.bookings(id);


--
-- Name: sensor_events sensor_events_zone_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sensor_events
    ADD CONSTRAINT sensor_events_zone_id_fkey FOREIGN KEY (zone_id) REFERENCES public.cds_zones(id);


--
-- Name: sensors sensors_zone_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sensors
    ADD CONSTRAINT sensors_zone_id_fkey FOREIGN KEY (zone_id) REFERENCES public.cds_zones(id);


--
-- Name: series series_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.series
    ADD CONSTRAINT series_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: sign_ins sign_ins_account_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sign_ins
    ADD CONSTRAINT sign_ins_account_id_fkey FOREIGN KEY (account_id) REFERENCES public.accounts(id) ON DELETE CASCADE;


--
-- Name: spent_times spent_times_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.spent_times
    ADD CONSTRAINT spent_times_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: spent_times spent_times_booking_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.spent_times
    ADD CONSTRAINT spent_times_booking_id_fkey FOREIGN KEY (booking_id) REFERENCES public.bookings(id);


--
-- Name: spent_times spent_times_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.spent_times
    ADD CONSTRAINT spent_times_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: spent_times spent_times_vehicle_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.spent_times
    ADD CONSTRAINT spent_times_vehicle_id_fkey FOREIGN KEY (vehicle_id) REFERENCES public.vehicles(id) ON DELETE CASCADE;


--
-- Name: statements statements_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.statements
    ADD CONSTRAINT statements_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: taken_spots taken_spots_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.taken_spots
    ADD CONSTRAINT taken_spots_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: taken_spots taken_spots_booking_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.taken_spots
    ADD CONSTRAINT taken_spots_booking_id_fkey FOREIGN KEY (booking_id) REFERENCES public.bookings(id);


--
-- Name: temporary_spots temporary_spots_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.temporary_spots
    ADD CONSTRAINT temporary_spots_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: tour_requests tour_requests_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tour_requests
    ADD CONSTRAINT tour_requests_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: tour_requests tour_requests_series_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tour_requests
    ADD CONSTRAINT tour_requests_series_id_fkey FOREIGN KEY (series_id) REFERENCES public.tour_series(id);


--
-- Name: tour_requests tour_requests_vehicle_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tour_requests
    ADD CONSTRAINT tour_requests_vehicle_id_fkey FOREIGN KEY (vehicle_id) REFERENCES public.vehicles(id);


--
-- Name: tour_series tour_series_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tour_series
    ADD CONSTRAINT tour_series_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: tours tours_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tours
    ADD CONSTRAINT tours_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: travel_times travel_times_from_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.travel_times
    ADD CONSTRAINT travel_times_from_id_fkey FOREIGN KEY (from_id) REFERENCES public.areas(id);


--
-- Name: travel_times travel_times_to_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.travel_times
    ADD CONSTRAINT travel_times_to_id_fkey FOREIGN KEY (to_id) REFERENCES public.areas(id);


--
-- Name: vehicles vehicles_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.vehicles
    ADD CONSTRAINT vehicles_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: violations violations_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.violations
    ADD CONSTRAINT violations_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: violations violations_booking_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.violations
    ADD CONSTRAINT violations_booking_id_fkey FOREIGN KEY (booking_id) REFERENCES public.bookings(id);


--
-- Name: violations violations_key_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.violations
    ADD CONSTRAINT violations_key_id_fkey FOREIGN KEY (key_id) REFERENCES public.api_keys(id);


--
-- Name: waits waits_area_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.waits
    ADD CONSTRAINT waits_area_id_fkey FOREIGN KEY (area_id) REFERENCES public.areas(id);


--
-- Name: waits waits_booking_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.waits
    ADD CONSTRAINT waits_booking_id_fkey FOREIGN KEY (booking_id) REFERENCES public.bookings(id);


--
-- Name: waits waits_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.waits
    ADD CONSTRAINT waits_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: waits waits_request_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.waits
    ADD CONSTRAINT waits_request_id_fkey FOREIGN KEY (request_id) REFERENCES public.requests(id);


--
-- Name: waits waits_vehicle_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.waits
    ADD CONSTRAINT waits_vehicle_id_fkey FOREIGN KEY (vehicle_id) REFERENCES public.vehicles(id);


--
-- Name: webhooks webhooks_carrier_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.webhooks
    ADD CONSTRAINT webhooks_carrier_id_fkey FOREIGN KEY (carrier_id) REFERENCES public.carriers(id);


--
-- Name: webhooks webhooks_made_by_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.webhooks
    ADD CONSTRAINT webhooks_made_by_fkey FOREIGN KEY (made_by) REFERENCES public.api_keys(id);


--
-- PostgreSQL database dump complete
--


