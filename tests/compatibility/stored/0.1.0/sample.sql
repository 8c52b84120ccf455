--
-- PostgreSQL database dump
--


-- Dumped from database version 18.6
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
    token_until timestamp with time zone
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
    created_at timestamp with time zone NOT NULL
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
    erased_at timestamp with time zone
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
    CONSTRAINT city_one_row CHECK ((id = 1))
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
    error text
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
    created_at timestamp with time zone NOT NULL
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
    created_at timestamp with time zone NOT NULL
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
    error text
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
    days_ahead integer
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
    untold boolean NOT NULL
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
    seen_at timestamp with time zone NOT NULL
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
    created_at timestamp with time zone NOT NULL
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
    finished_at timestamp with time zone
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
    created_at timestamp with time zone NOT NULL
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
    created_at timestamp with time zone NOT NULL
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
    last_error text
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

INSERT INTO public.accounts VALUES ('01a299ac-f32a-7f9f-b020-2865424155d9', '01a299ac-f325-7ee9-89e2-b577b4fcb577', 'clerk@example.org', NULL, NULL, 'https://kerb.example.org', NULL, NULL);


--
-- Data for Name: alembic_version; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.alembic_version VALUES ('0003');


--
-- Data for Name: allocation_runs; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.allocation_runs VALUES ('01a299ac-eba7-73e8-8aba-3361976b0a0a', '01a299ac-ebb0-78f6-bf2e-a0e5d434c5d4');
INSERT INTO public.allocation_runs VALUES ('01a299ac-eba7-73e8-8aba-3361976b0a0a', '01a299ac-ebb1-7fda-abd9-75a74cc65e5c');


--
-- Data for Name: allocations; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.allocations VALUES ('01a299ac-eba7-73e8-8aba-3361976b0a0a', '2027-03-16', false, 'council', 1, '{}', '2027-03-15 09:00:00+00', '2027-03-15 08:00:00+00');


--
-- Data for Name: api_keys; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.api_keys VALUES ('01a299ac-e7a0-7d67-958a-de8f672f18e3', '\xdec45675e5114fcc88824bc37fb87ba4cdc04c2d0284cd91292e08bb6edf345d', 'bb_MqIFZM', 'admin', 'Sample', NULL, '2027-03-15 08:00:00+00', NULL);
INSERT INTO public.api_keys VALUES ('01a299ac-e881-7382-b848-bff338910fd9', '\x8dd077d1ab0f913fb128b035608db6baa162f362ae4d17addf5db521f9ced08b', 'bb_ZxoD-1', 'carrier', 'Test carrier', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', '2027-03-15 08:00:00+00', NULL);
INSERT INTO public.api_keys VALUES ('01a299ac-f226-7ee8-9bbb-9579f27c670b', '\x740aa5f10eeb6fa9471d32f75e21d58a8e4bab3f100c4a79f71306b857b010cc', 'bb_5MEdvK', 'warden', 'Test warden', NULL, '2027-03-15 08:00:00+00', NULL);
INSERT INTO public.api_keys VALUES ('01a299ac-f2bf-72c9-9f08-c3dafb0f76e2', '\x9eba42f8b706f5360b5b01eabb71bd2e08c002fa6b17daac46d8283498aaceee', 'bb_Zt7Erq', 'sensor', 'Test camera', NULL, '2027-03-15 08:00:00+00', NULL);
INSERT INTO public.api_keys VALUES ('01a299ac-f325-7ee9-89e2-b577b4fcb577', '\xa1d981052591c7692a6e8b980048f26f3f9cc7029c51a1679004da73195001c7', '(account)', 'admin', 'Sample clerk', NULL, '2027-03-15 08:00:00+00', NULL);


--
-- Data for Name: applications; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.applications VALUES ('01a299ac-f348-7bd6-a02e-a1431e09059e', 'Sample Linen', 'Sample applicant', 'new@example.org', NULL, 'en', '2027-03-15 08:00:00+00');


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

INSERT INTO public.areas VALUES (1, 'BRIDGE', 'Rua Áurea 2 \N ''n'' "half" \. 🚚', 1, 48.8512345678901, 2.35, 'first_come', '06:00-21:00', NULL, 'total_shift', 60, '[]', NULL, NULL, NULL, NULL, '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00');
INSERT INTO public.areas VALUES (2, 'MILL', 'Street MILL', 2, 48.85, 2.35, 'first_come', '24/7', NULL, 'total_shift', 60, '[]', NULL, NULL, NULL, NULL, '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00');
INSERT INTO public.areas VALUES (3, 'MARKET', 'Street MARKET', 1, 48.85, 2.35, 'nightly', '24/7', NULL, 'total_shift', 60, '[]', NULL, NULL, NULL, NULL, '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00');
INSERT INTO public.areas VALUES (4, 'HARBOUR', 'Street HARBOUR', 1, 48.85, 2.35, 'nightly', '24/7', NULL, 'total_shift', 60, '[]', NULL, NULL, NULL, NULL, '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00');


--
-- Data for Name: attempts; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.attempts VALUES ('\xf27ffa3616880863a85f0befb86d7d1bdec9850972f23a62c747315f0036365f', 1, '2027-03-15 08:15:00+00');


--
-- Data for Name: audit; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.audit VALUES (1, '2027-03-15 08:00:00+00', 'admin', '01a299ac-e7a0-7d67-958a-de8f672f18e3', NULL, 'change_city', NULL, '{"name": "Sampleton", "time_zone": "Europe/Paris"}');
INSERT INTO public.audit VALUES (2, '2027-03-15 08:00:00+00', 'admin', '01a299ac-e7a0-7d67-958a-de8f672f18e3', NULL, 'add_carrier', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', '{"name": "(withheld)", "email": "(withheld)"}');
INSERT INTO public.audit VALUES (3, '2027-03-15 08:00:00+00', 'admin', '01a299ac-e7a0-7d67-958a-de8f672f18e3', NULL, 'add_area', 'BRIDGE', '{"lat": 48.8512345678901, "lon": 2.35, "code": "BRIDGE", "mode": "first_come", "name": "Rua Áurea 2 \\N ''n'' \"half\" \\. 🚚", "hours": "06:00-21:00", "spots": 1}');
INSERT INTO public.audit VALUES (4, '2027-03-15 08:00:00+00', 'admin', '01a299ac-e7a0-7d67-958a-de8f672f18e3', NULL, 'add_area', 'MILL', '{"lat": 48.85, "lon": 2.35, "code": "MILL", "mode": "first_come", "name": "Street MILL", "spots": 2}');
INSERT INTO public.audit VALUES (5, '2027-03-15 08:00:00+00', 'admin', '01a299ac-e7a0-7d67-958a-de8f672f18e3', NULL, 'add_area', 'MARKET', '{"lat": 48.85, "lon": 2.35, "code": "MARKET", "mode": "nightly", "name": "Street MARKET", "spots": 1}');
INSERT INTO public.audit VALUES (6, '2027-03-15 08:00:00+00', 'admin', '01a299ac-e7a0-7d67-958a-de8f672f18e3', NULL, 'add_area', 'HARBOUR', '{"lat": 48.85, "lon": 2.35, "code": "HARBOUR", "mode": "nightly", "name": "Street HARBOUR", "spots": 1}');
INSERT INTO public.audit VALUES (7, '2027-03-15 08:00:00+00', 'admin', '01a299ac-e7a0-7d67-958a-de8f672f18e3', NULL, 'set_travel_times', NULL, '{"items": [{"to": "HARBOUR", "from": "MARKET", "minutes": 4}, {"to": "MILL", "from": "BRIDGE", "minutes": 3}]}');
INSERT INTO public.audit VALUES (8, '2027-03-15 08:00:00+00', 'admin', '01a299ac-e7a0-7d67-958a-de8f672f18e3', NULL, 'close_area', 'MILL', '{"id": "01a299ac-e8fa-7a5e-bb1b-347498aa8766", "end": "2027-03-16T19:00:00", "spots": null, "start": "2027-03-16T18:00:00", "reason": "Roadworks"}');
INSERT INTO public.audit VALUES (9, '2027-03-15 08:00:00+00', 'admin', '01a299ac-e7a0-7d67-958a-de8f672f18e3', NULL, 'add_temporary_spots', 'MILL', '{"id": "01a299ac-e920-79a3-8df2-e53adfe76cde", "end": "2027-03-16T07:00:00", "spots": 1, "start": "2027-03-16T06:00:00", "reason": "Market day"}');
INSERT INTO public.audit VALUES (10, '2027-03-15 08:00:00+00', 'admin', '01a299ac-e7a0-7d67-958a-de8f672f18e3', NULL, 'set_quotas', NULL, '{"items": [{"per": "vehicle", "minutes_per_day": 600}]}');
INSERT INTO public.audit VALUES (11, '2027-03-15 08:00:00+00', 'admin', '01a299ac-e7a0-7d67-958a-de8f672f18e3', NULL, 'set_priorities', NULL, '{"items": [{"goods": "medicine", "weight": 3}]}');
INSERT INTO public.audit VALUES (12, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'add_webhook', '01a299ac-e985-776b-b510-2422a9fcc49f', '{"url": "(withheld)"}');
INSERT INTO public.audit VALUES (13, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'add_vehicle', '01a299ac-e997-760f-9d68-7689b854b6c4', '{"kind": "van", "plate": "(withheld)", "length_metres": 5.9}');
INSERT INTO public.audit VALUES (14, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'send_request', '01a299ac-e9ad-7390-8c2d-5fb9a3acf9ea', '{"area": "MARKET", "latest": "2027-03-16T09:00:00", "minutes": 20, "vehicle": "(withheld)", "earliest": "2027-03-16T09:00:00"}');
INSERT INTO public.audit VALUES (15, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'send_request', '01a299ac-e9da-7973-9ccf-073198c1f1ba', '{"area": "HARBOUR", "latest": "2027-03-16T09:00:00", "minutes": 20, "vehicle": "(withheld)", "earliest": "2027-03-16T09:00:00"}');
INSERT INTO public.audit VALUES (16, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'send_request', '01a299ac-e9f7-7a71-8a9e-55d96630ff1d', '{"area": "MARKET", "latest": "2027-03-16T12:00:00", "minutes": 20, "earliest": "2027-03-16T12:00:00", "max_shift_minutes": 0}');
INSERT INTO public.audit VALUES (17, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'send_request', '01a299ac-ea0e-7f76-a620-737aebace884', '{"area": "MARKET", "latest": "2027-03-16T12:00:00", "minutes": 20, "earliest": "2027-03-16T12:00:00", "max_shift_minutes": 0}');
INSERT INTO public.audit VALUES (18, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'set_up_standing_request', '01a299ac-ea20-7360-bf86-be55e9e92b64', '{"area": "MARKET", "until": "2027-03-25", "latest": "07:30", "minutes": 20, "earliest": "07:00", "weekdays": ["We"]}');
INSERT INTO public.audit VALUES (19, '2027-03-15 08:00:00+00', 'admin', '01a299ac-e7a0-7d67-958a-de8f672f18e3', NULL, 'start_allocation', '01a299ac-eba7-73e8-8aba-3361976b0a0a', '{"date": "2027-03-16", "seed": 1, "seconds": 1.0}');
INSERT INTO public.audit VALUES (20, '2027-03-15 08:00:00+00', 'night', NULL, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'booking.confirmed', '01a299ac-efeb-75ec-b014-ebb3d3f54877', '{"end": "2027-03-16T12:20:00+01:00", "area": "MARKET", "start": "2027-03-16T12:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (21, '2027-03-15 08:00:00+00', 'night', NULL, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'booking.confirmed', '01a299ac-efec-78de-9b03-54ecd01fa971', '{"end": "2027-03-16T09:37:00+01:00", "area": "MARKET", "start": "2027-03-16T09:17:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (22, '2027-03-15 08:00:00+00', 'night', NULL, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'booking.confirmed', '01a299ac-efed-78c1-b4c7-01772e6da820', '{"end": "2027-03-16T09:17:00+01:00", "area": "HARBOUR", "start": "2027-03-16T08:57:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (23, '2027-03-15 08:00:00+00', 'night', NULL, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'request.declined', '01a299ac-ea0e-7f76-a620-737aebace884', '{"area": "MARKET"}');
INSERT INTO public.audit VALUES (24, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'add_vehicle', '01a299ac-f062-7350-923a-f26d7c885ed7', '{"plate": "(withheld)"}');
INSERT INTO public.audit VALUES (25, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'booking.confirmed', '01a299ac-f07b-7dde-a0da-99c94497835a', '{"end": "2027-03-16T10:20:00+01:00", "area": "BRIDGE", "start": "2027-03-16T10:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (26, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'join_waiting_list', '01a299ac-f0b7-7f4d-af94-6a845e244834', '{"area": "BRIDGE", "start": "2027-03-16T10:00:00", "minutes": 20}');
INSERT INTO public.audit VALUES (27, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'booking.confirmed', '01a299ac-f0d8-70bd-b23c-144c0640e172', '{"end": "2027-03-16T16:20:00+01:00", "area": "MILL", "start": "2027-03-16T16:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (28, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'booking.cancelled', '01a299ac-f0d8-70bd-b23c-144c0640e172', '{"end": "2027-03-16T16:20:00+01:00", "area": "MILL", "start": "2027-03-16T16:00:00+01:00", "version": 2}');
INSERT INTO public.audit VALUES (29, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'booking.confirmed', '01a299ac-f180-73aa-a65d-f3b8e18be02e', '{"end": "2027-03-16T14:10:00+01:00", "area": "MILL", "start": "2027-03-16T14:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (30, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'booking.confirmed', '01a299ac-f181-7a8d-b5cc-7385913cdf89', '{"end": "2027-03-16T14:21:00+01:00", "area": "BRIDGE", "start": "2027-03-16T14:11:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (31, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'add_calendar', '01a299ac-f1a4-740b-ab75-249682a052c5', '{"vehicle": "(withheld)"}');
INSERT INTO public.audit VALUES (32, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'booking.confirmed', '01a299ac-f1b8-77a4-8cba-24e282e58ec7', '{"end": "2027-03-15T09:20:00+01:00", "area": "MILL", "start": "2027-03-15T09:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (33, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'booking.checked_in', '01a299ac-f1b8-77a4-8cba-24e282e58ec7', '{"end": "2027-03-15T09:20:00+01:00", "area": "MILL", "start": "2027-03-15T09:00:00+01:00", "version": 2}');
INSERT INTO public.audit VALUES (34, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'booking.confirmed', '01a299ac-f1eb-746f-a1d7-0f0d451a980b', '{"end": "2027-03-15T09:20:00+01:00", "area": "BRIDGE", "start": "2027-03-15T09:00:00+01:00", "version": 1}');
INSERT INTO public.audit VALUES (35, '2027-03-15 08:00:00+00', 'carrier', '01a299ac-e881-7382-b848-bff338910fd9', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'report_spot_taken', '01a299ac-f1eb-746f-a1d7-0f0d451a980b', '{"id": "01a299ac-f207-7512-80c8-f17aac9c41df", "plate": "(withheld)"}');
INSERT INTO public.audit VALUES (36, '2027-03-15 08:00:00+00', 'admin', '01a299ac-e7a0-7d67-958a-de8f672f18e3', NULL, 'issue_key', '01a299ac-f226-7ee8-9bbb-9579f27c670b', '{"name": "(withheld)", "role": "warden"}');
INSERT INTO public.audit VALUES (37, '2027-03-15 08:00:00+00', 'warden', '01a299ac-f226-7ee8-9bbb-9579f27c670b', NULL, 'record_violation', '01a299ac-f245-74c0-9c99-6be387bb0133', '{"area": "BRIDGE", "plate": "(withheld)"}');
INSERT INTO public.audit VALUES (38, '2027-03-15 08:00:00+00', 'admin', '01a299ac-e7a0-7d67-958a-de8f672f18e3', NULL, 'issue_key', '01a299ac-f2bf-72c9-9f08-c3dafb0f76e2', '{"name": "(withheld)", "role": "sensor"}');
INSERT INTO public.audit VALUES (39, '2027-03-15 08:00:00+00', 'sensor', '01a299ac-f2bf-72c9-9f08-c3dafb0f76e2', NULL, 'push_events', NULL, '{"sent": 1, "stored": 1, "matched": 1, "refused": 0}');
INSERT INTO public.audit VALUES (40, '2027-03-15 08:00:00+00', 'service', NULL, NULL, 'add_account', '01a299ac-f32a-7f9f-b020-2865424155d9', '{"role": "admin"}');


--
-- Data for Name: bookings; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.bookings VALUES ('01a299ac-efeb-75ec-b014-ebb3d3f54877', 3, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', NULL, '01a299ac-e9f7-7a71-8a9e-55d96630ff1d', NULL, NULL, '2027-03-16 11:00:00+00', '2027-03-16 11:20:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a299ac-efec-78de-9b03-54ecd01fa971', 3, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', '01a299ac-e997-760f-9d68-7689b854b6c4', '01a299ac-e9ad-7390-8c2d-5fb9a3acf9ea', NULL, NULL, '2027-03-16 08:17:00+00', '2027-03-16 08:37:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a299ac-efed-78c1-b4c7-01772e6da820', 4, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', '01a299ac-e997-760f-9d68-7689b854b6c4', '01a299ac-e9da-7973-9ccf-073198c1f1ba', NULL, NULL, '2027-03-16 07:57:00+00', '2027-03-16 08:17:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a299ac-f07b-7dde-a0da-99c94497835a', 1, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', NULL, NULL, NULL, NULL, '2027-03-16 09:00:00+00', '2027-03-16 09:20:00+00', 'confirmed', 'Rua Áurea 2 \N ''n'' "half" \. 🚚', NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a299ac-f0d8-70bd-b23c-144c0640e172', 2, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', NULL, NULL, NULL, NULL, '2027-03-16 15:00:00+00', '2027-03-16 15:20:00+00', 'cancelled', NULL, NULL, 2, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a299ac-f180-73aa-a65d-f3b8e18be02e', 2, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', '01a299ac-f062-7350-923a-f26d7c885ed7', NULL, '01a299ac-f110-7532-b15a-68b315626967', 1, '2027-03-16 13:00:00+00', '2027-03-16 13:10:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a299ac-f181-7a8d-b5cc-7385913cdf89', 1, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', '01a299ac-f062-7350-923a-f26d7c885ed7', NULL, '01a299ac-f110-7532-b15a-68b315626967', 0, '2027-03-16 13:11:00+00', '2027-03-16 13:21:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a299ac-f1b8-77a4-8cba-24e282e58ec7', 2, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', '01a299ac-f062-7350-923a-f26d7c885ed7', NULL, NULL, NULL, '2027-03-15 08:00:00+00', '2027-03-15 08:20:00+00', 'checked_in', NULL, NULL, 2, '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00', NULL, NULL, NULL);
INSERT INTO public.bookings VALUES ('01a299ac-f1eb-746f-a1d7-0f0d451a980b', 1, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', NULL, NULL, NULL, NULL, '2027-03-15 08:00:00+00', '2027-03-15 08:20:00+00', 'confirmed', NULL, NULL, 1, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL);


--
-- Data for Name: call_counts; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.call_counts VALUES ('01a299ac-f226-7ee8-9bbb-9579f27c670b', '2027-03-15 08:01:00+00', 1);
INSERT INTO public.call_counts VALUES ('01a299ac-f2bf-72c9-9f08-c3dafb0f76e2', '2027-03-15 08:01:00+00', 1);
INSERT INTO public.call_counts VALUES ('01a299ac-e881-7382-b848-bff338910fd9', '2027-03-15 08:01:00+00', 56);
INSERT INTO public.call_counts VALUES ('01a299ac-e7a0-7d67-958a-de8f672f18e3', '2027-03-15 08:01:00+00', 56);


--
-- Data for Name: carriers; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.carriers VALUES ('01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'Test carrier', 'vans@example.org', 'en', '2027-03-15 08:00:00+00', NULL, NULL, false, NULL, NULL);


--
-- Data for Name: cds_policies; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.cds_policies VALUES ('bef796f8-3c0f-5bfe-a6ef-abb3780f759e', '2027-03-15 08:00:00+00', '{"name": "Booked loading", "rules": [{"activity": "loading", "purposes": ["delivery", "freight"], "description": "With a booking."}], "priority": 4, "time_spans": [{"time_of_day_end": "21:00", "time_of_day_start": "06:00"}]}');
INSERT INTO public.cds_policies VALUES ('927c7801-2f7c-5164-80dc-854d3790c58e', '2027-03-15 08:00:00+00', '{"name": "Booked loading", "rules": [{"activity": "loading", "purposes": ["delivery", "freight"], "description": "With a booking."}], "priority": 4}');
INSERT INTO public.cds_policies VALUES ('5b20bb1f-6f80-5d33-b6ad-69f8be1d9d87', '2027-03-15 08:00:00+00', '{"name": "Closed by the council", "rules": [{"activity": "no loading"}], "priority": 1, "time_spans": [{"end_date": 1805220000000, "start_date": 1805216400000}]}');


--
-- Data for Name: cds_zones; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.cds_zones VALUES ('b84d4e65-1539-557c-9b35-d283e877631e', 1, 0, '4796f375-c390-579a-ba2a-2381dea38607', NULL, '2027-03-15 08:00:00+00', NULL, '2027-03-15 08:00:00+00', 'd186ca0e627c 757  ', 48.8512256, 2.3499863, 48.8512436, 2.3500137, '(0.000,0.000),(2.005,0.000),(2.005,2.002),(0.000,2.002),(0.000,0.000)', '{"type": "Polygon", "coordinates": [[[2.3499863, 48.8512256], [2.3500137, 48.8512256], [2.3500137, 48.8512436], [2.3499863, 48.8512436], [2.3499863, 48.8512256]]]}', '{"name": "Rua Áurea 2 \\N ''n'' \"half\" \\. 🚚", "num_spaces": 1, "user_zone_id": "BRIDGE", "curb_policy_ids": ["bef796f8-3c0f-5bfe-a6ef-abb3780f759e"], "custom_attributes": {"mode": "first_come", "hours": "06:00-21:00"}}');
INSERT INTO public.cds_zones VALUES ('f9b05e44-6f06-55fc-bcdd-d584fa0e4c76', 2, 0, '4796f375-c390-579a-ba2a-2381dea38607', NULL, '2027-03-15 08:00:00+00', NULL, '2027-03-15 08:00:00+00', 'd186ca0e627c 758 766 7e966ba4657cf520ed56b24f41d9cf54', 48.85, 2.35, 48.85, 2.3502, '(0.000,0.000),(14.634,0.000)', '{"type": "LineString", "coordinates": [[2.35, 48.85], [2.3502, 48.85]]}', '{"name": "Street MILL", "num_spaces": 2, "user_zone_id": "MILL", "curb_policy_ids": ["927c7801-2f7c-5164-80dc-854d3790c58e", "5b20bb1f-6f80-5d33-b6ad-69f8be1d9d87"], "custom_attributes": {"mode": "first_come", "hours": "24/7"}}');
INSERT INTO public.cds_zones VALUES ('f425cb44-71e7-5818-ad61-ab8ea2969933', 3, 0, '4796f375-c390-579a-ba2a-2381dea38607', NULL, '2027-03-15 08:00:00+00', NULL, '2027-03-15 08:00:00+00', 'd186ca0e627c 759  ', 48.849991, 2.3499863, 48.850009, 2.3500137, '(0.000,0.000),(2.005,0.000),(2.005,2.002),(0.000,2.002),(0.000,0.000)', '{"type": "Polygon", "coordinates": [[[2.3499863, 48.849991], [2.3500137, 48.849991], [2.3500137, 48.850009], [2.3499863, 48.850009], [2.3499863, 48.849991]]]}', '{"name": "Street MARKET", "num_spaces": 1, "user_zone_id": "MARKET", "curb_policy_ids": ["927c7801-2f7c-5164-80dc-854d3790c58e"], "custom_attributes": {"mode": "nightly", "hours": "24/7"}}');
INSERT INTO public.cds_zones VALUES ('1a41bf03-dacb-5b4b-b629-b0d11e3357bc', 4, 0, '4796f375-c390-579a-ba2a-2381dea38607', NULL, '2027-03-15 08:00:00+00', NULL, '2027-03-15 08:00:00+00', 'd186ca0e627c 760  ', 48.849991, 2.3499863, 48.850009, 2.3500137, '(0.000,0.000),(2.005,0.000),(2.005,2.002),(0.000,2.002),(0.000,0.000)', '{"type": "Polygon", "coordinates": [[[2.3499863, 48.849991], [2.3500137, 48.849991], [2.3500137, 48.850009], [2.3499863, 48.850009], [2.3499863, 48.849991]]]}', '{"name": "Street HARBOUR", "num_spaces": 1, "user_zone_id": "HARBOUR", "curb_policy_ids": ["927c7801-2f7c-5164-80dc-854d3790c58e"], "custom_attributes": {"mode": "nightly", "hours": "24/7"}}');


--
-- Data for Name: city; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.city VALUES (1, 'Sampleton', 'Europe/Paris', NULL, '22:00:00', NULL, 30, 1, 28, 240, 500, 20, 1.3, 10, 0, 200, 4.5, 10, 10, NULL, 30, 365, NULL, true, false);


--
-- Data for Name: closures; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.closures VALUES ('01a299ac-e8fa-7a5e-bb1b-347498aa8766', 2, '2027-03-16 17:00:00+00', '2027-03-16 18:00:00+00', 'Roadworks', NULL);


--
-- Data for Name: deliveries; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.deliveries VALUES ('01a299ac-e985-776b-b510-2422a9fcc49f', '01a299ac-efee-7914-83f0-3a6075230517', 0, '2027-03-15 08:00:00+00', NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a299ac-e985-776b-b510-2422a9fcc49f', '01a299ac-efef-75b2-9546-d24369bb288b', 0, '2027-03-15 08:00:00+00', NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a299ac-e985-776b-b510-2422a9fcc49f', '01a299ac-eff0-798b-b1f6-ffa68252ad87', 0, '2027-03-15 08:00:00+00', NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a299ac-e985-776b-b510-2422a9fcc49f', '01a299ac-f00e-75a5-b870-042c821f8e7f', 0, '2027-03-15 08:00:00+00', NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a299ac-e985-776b-b510-2422a9fcc49f', '01a299ac-f07c-7515-b19e-841894811c8a', 0, '2027-03-15 08:00:00+00', NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a299ac-e985-776b-b510-2422a9fcc49f', '01a299ac-f0d9-7dbc-b59e-27783f41f945', 0, '2027-03-15 08:00:00+00', NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a299ac-e985-776b-b510-2422a9fcc49f', '01a299ac-f0f9-763f-a845-7d16d1d931eb', 0, '2027-03-15 08:00:00+00', NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a299ac-e985-776b-b510-2422a9fcc49f', '01a299ac-f182-74c3-a044-62eb55223f24', 0, '2027-03-15 08:00:00+00', NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a299ac-e985-776b-b510-2422a9fcc49f', '01a299ac-f183-7c76-8832-2ed7b14d17c0', 0, '2027-03-15 08:00:00+00', NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a299ac-e985-776b-b510-2422a9fcc49f', '01a299ac-f1b9-7af1-a571-2b781d62b291', 0, '2027-03-15 08:00:00+00', NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a299ac-e985-776b-b510-2422a9fcc49f', '01a299ac-f1d7-71dd-96ee-ff4e15e2ee13', 0, '2027-03-15 08:00:00+00', NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a299ac-e985-776b-b510-2422a9fcc49f', '01a299ac-f1ec-7c42-ab50-3054c488948e', 0, '2027-03-15 08:00:00+00', NULL, NULL);


--
-- Data for Name: drafts; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.drafts VALUES ('01a299ac-f33c-7fa8-9b97-c8c1707b0057', '01a299ac-f32a-7f9f-b020-2865424155d9', '\x000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff', '2027-03-15 08:00:00+00');


--
-- Data for Name: events; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.events VALUES ('01a299ac-efee-7914-83f0-3a6075230517', 1, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 1, 'booking.confirmed', '{"id": "01a299ac-efeb-75ec-b014-ebb3d3f54877", "end": "2027-03-16T12:20:00+01:00", "area": "MARKET", "tour": null, "start": "2027-03-16T12:00:00+01:00", "reason": null, "status": "confirmed", "carrier": "01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f", "minutes": 20, "request": "01a299ac-e9f7-7a71-8a9e-55d96630ff1d", "vehicle": null, "version": 1, "reference": null, "checked_in_at": null, "checked_out_at": null}', '2027-03-15 08:00:00+00');
INSERT INTO public.events VALUES ('01a299ac-efef-75b2-9546-d24369bb288b', 2, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 2, 'booking.confirmed', '{"id": "01a299ac-efec-78de-9b03-54ecd01fa971", "end": "2027-03-16T09:37:00+01:00", "area": "MARKET", "tour": null, "start": "2027-03-16T09:17:00+01:00", "reason": null, "status": "confirmed", "carrier": "01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f", "minutes": 20, "request": "01a299ac-e9ad-7390-8c2d-5fb9a3acf9ea", "vehicle": "SAMPLE1", "version": 1, "reference": null, "checked_in_at": null, "checked_out_at": null}', '2027-03-15 08:00:00+00');
INSERT INTO public.events VALUES ('01a299ac-eff0-798b-b1f6-ffa68252ad87', 3, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 3, 'booking.confirmed', '{"id": "01a299ac-efed-78c1-b4c7-01772e6da820", "end": "2027-03-16T09:17:00+01:00", "area": "HARBOUR", "tour": null, "start": "2027-03-16T08:57:00+01:00", "reason": null, "status": "confirmed", "carrier": "01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f", "minutes": 20, "request": "01a299ac-e9da-7973-9ccf-073198c1f1ba", "vehicle": "SAMPLE1", "version": 1, "reference": null, "checked_in_at": null, "checked_out_at": null}', '2027-03-15 08:00:00+00');
INSERT INTO public.events VALUES ('01a299ac-f00e-75a5-b870-042c821f8e7f', 4, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 4, 'request.declined', '{"id": "01a299ac-ea0e-7f76-a620-737aebace884", "area": "MARKET", "date": "2027-03-16", "wait": false, "after": null, "goods": null, "latest": "2027-03-16T12:00:00+01:00", "reason": "Street MARKET had no spot left for a stay of 20 minutes starting at 12:00. You allowed a shift of 0 minutes at most. What is still free can now be booked first come.", "series": null, "status": "declined", "booking": null, "carrier": "01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f", "minutes": 20, "vehicle": null, "earliest": "2027-03-16T12:00:00+01:00", "warnings": [], "reference": null, "all_or_none": false, "shift_minutes": null, "max_shift_minutes": 0}', '2027-03-15 08:00:00+00');
INSERT INTO public.events VALUES ('01a299ac-f07c-7515-b19e-841894811c8a', 5, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 5, 'booking.confirmed', '{"id": "01a299ac-f07b-7dde-a0da-99c94497835a", "end": "2027-03-16T10:20:00+01:00", "area": "BRIDGE", "tour": null, "start": "2027-03-16T10:00:00+01:00", "reason": null, "status": "confirmed", "carrier": "01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f", "minutes": 20, "request": null, "vehicle": null, "version": 1, "reference": "Rua Áurea 2 \\N ''n'' \"half\" \\. 🚚", "checked_in_at": null, "checked_out_at": null}', '2027-03-15 08:00:00+00');
INSERT INTO public.events VALUES ('01a299ac-f0d9-7dbc-b59e-27783f41f945', 6, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 6, 'booking.confirmed', '{"id": "01a299ac-f0d8-70bd-b23c-144c0640e172", "end": "2027-03-16T16:20:00+01:00", "area": "MILL", "tour": null, "start": "2027-03-16T16:00:00+01:00", "reason": null, "status": "confirmed", "carrier": "01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f", "minutes": 20, "request": null, "vehicle": null, "version": 1, "reference": null, "checked_in_at": null, "checked_out_at": null}', '2027-03-15 08:00:00+00');
INSERT INTO public.events VALUES ('01a299ac-f0f9-763f-a845-7d16d1d931eb', 7, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 7, 'booking.cancelled', '{"id": "01a299ac-f0d8-70bd-b23c-144c0640e172", "end": "2027-03-16T16:20:00+01:00", "area": "MILL", "tour": null, "start": "2027-03-16T16:00:00+01:00", "reason": null, "status": "cancelled", "carrier": "01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f", "minutes": 20, "request": null, "vehicle": null, "version": 2, "reference": null, "checked_in_at": null, "checked_out_at": null}', '2027-03-15 08:00:00+00');
INSERT INTO public.events VALUES ('01a299ac-f182-74c3-a044-62eb55223f24', 8, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 8, 'booking.confirmed', '{"id": "01a299ac-f180-73aa-a65d-f3b8e18be02e", "end": "2027-03-16T14:10:00+01:00", "area": "MILL", "tour": "01a299ac-f110-7532-b15a-68b315626967", "start": "2027-03-16T14:00:00+01:00", "reason": null, "status": "confirmed", "carrier": "01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f", "minutes": 10, "request": null, "vehicle": "SAMPLE2", "version": 1, "reference": null, "checked_in_at": null, "checked_out_at": null}', '2027-03-15 08:00:00+00');
INSERT INTO public.events VALUES ('01a299ac-f183-7c76-8832-2ed7b14d17c0', 9, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 9, 'booking.confirmed', '{"id": "01a299ac-f181-7a8d-b5cc-7385913cdf89", "end": "2027-03-16T14:21:00+01:00", "area": "BRIDGE", "tour": "01a299ac-f110-7532-b15a-68b315626967", "start": "2027-03-16T14:11:00+01:00", "reason": null, "status": "confirmed", "carrier": "01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f", "minutes": 10, "request": null, "vehicle": "SAMPLE2", "version": 1, "reference": null, "checked_in_at": null, "checked_out_at": null}', '2027-03-15 08:00:00+00');
INSERT INTO public.events VALUES ('01a299ac-f1b9-7af1-a571-2b781d62b291', 10, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 10, 'booking.confirmed', '{"id": "01a299ac-f1b8-77a4-8cba-24e282e58ec7", "end": "2027-03-15T09:20:00+01:00", "area": "MILL", "tour": null, "start": "2027-03-15T09:00:00+01:00", "reason": null, "status": "confirmed", "carrier": "01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f", "minutes": 20, "request": null, "vehicle": "SAMPLE2", "version": 1, "reference": null, "checked_in_at": null, "checked_out_at": null}', '2027-03-15 08:00:00+00');
INSERT INTO public.events VALUES ('01a299ac-f1d7-71dd-96ee-ff4e15e2ee13', 11, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 11, 'booking.checked_in', '{"id": "01a299ac-f1b8-77a4-8cba-24e282e58ec7", "end": "2027-03-15T09:20:00+01:00", "area": "MILL", "tour": null, "start": "2027-03-15T09:00:00+01:00", "reason": null, "status": "checked_in", "carrier": "01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f", "minutes": 20, "request": null, "vehicle": "SAMPLE2", "version": 2, "reference": null, "checked_in_at": "2027-03-15T09:00:00+01:00", "checked_out_at": null}', '2027-03-15 08:00:00+00');
INSERT INTO public.events VALUES ('01a299ac-f1ec-7c42-ab50-3054c488948e', 12, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 12, 'booking.confirmed', '{"id": "01a299ac-f1eb-746f-a1d7-0f0d451a980b", "end": "2027-03-15T09:20:00+01:00", "area": "BRIDGE", "tour": null, "start": "2027-03-15T09:00:00+01:00", "reason": null, "status": "confirmed", "carrier": "01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f", "minutes": 20, "request": null, "vehicle": null, "version": 1, "reference": null, "checked_in_at": null, "checked_out_at": null}', '2027-03-15 08:00:00+00');


--
-- Data for Name: joint_runs; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.joint_runs VALUES ('01a299ac-efc6-7794-91f8-58d38c43d8e2', '2027-03-16', '{"seed": 1, "areas": [{"cap": 60, "day": {"open": [[0, 1459]], "spots": 1, "requests": [{"id": "01a299ac-e9f7-7a71-8a9e-55d96630ff1d", "latest": 720, "minutes": 20, "earliest": 720, "max_shift": 0}, {"id": "01a299ac-ea0e-7f76-a620-737aebace884", "latest": 720, "minutes": 20, "earliest": 720, "max_shift": 0}, {"id": "01a299ac-e9ad-7390-8c2d-5fb9a3acf9ea", "latest": 540, "minutes": 20, "earliest": 540}], "last_start": 1439}, "code": "MARKET", "objective": "total_shift"}, {"cap": 60, "day": {"open": [[0, 1459]], "spots": 1, "requests": [{"id": "01a299ac-e9da-7973-9ccf-073198c1f1ba", "latest": 540, "minutes": 20, "earliest": 540}], "last_start": 1439}, "code": "HARBOUR", "objective": "total_shift"}], "vehicles": [{"id": "01a299ac-e997-760f-9d68-7689b854b6c4", "stops": [{"area": "MARKET", "request": "01a299ac-e9ad-7390-8c2d-5fb9a3acf9ea"}, {"area": "HARBOUR", "request": "01a299ac-e9da-7973-9ccf-073198c1f1ba"}], "booked": []}], "travel_times": [{"to": "MARKET", "from": "HARBOUR", "minutes": 0}, {"to": "HARBOUR", "from": "MARKET", "minutes": 4}]}');


--
-- Data for Name: links; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.links VALUES ('01a299ac-f1a4-740b-ab75-249682a052c5', 'JdCzfrOAS_sS4ROL7O5XURIg', 'calendar', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', NULL, '01a299ac-f062-7350-923a-f26d7c885ed7', '2027-03-15 08:00:00+00');


--
-- Data for Name: mails; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.mails VALUES ('01a299ac-f057-7d75-b549-3204d13e7e11', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', NULL, NULL, 'en', 'Your slots for 2027-03-16', 'Your requests for 2027-03-16: 1 on time, 2 moved, 1 declined.

Declined
- Street MARKET: you asked to start from 12:00 to 12:00. Street MARKET had no spot left for a stay of 20 minutes starting at 12:00. You allowed a shift of 0 minutes at most. What is still free can now be booked first come.

SAMPLE1
- 08:57-09:17 Street HARBOUR (moved: you asked to start from 09:00 to 09:00)
- 09:17-09:37 Street MARKET (moved: you asked to start from 09:00 to 09:00)

No vehicle
- 12:00-12:20 Street MARKET
', '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00', 0, NULL, NULL);


--
-- Data for Name: metric_totals; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.metric_totals VALUES ('["call_bucket", "DELETE", "/v1/bookings/{id}", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "GET", "/cds/curbs/zones", "0.1"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "GET", "/v1/events", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "PATCH", "/v1/admin/city", "0.25"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/cds/events/event", "0.1"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/allocations", "0.1"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/areas", "0.01"]', 3);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/areas", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/areas/{code}/closures", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/areas/{code}/temporary-spots", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/carriers", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/admin/keys", "0.025"]', 2);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/bookings", "0.025"]', 4);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/bookings", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/bookings/{id}/check-in", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/bookings/{id}/spot-taken", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/calendars", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/enforcement/violations", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/requests", "0.025"]', 3);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/requests", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/standing-requests", "0.5"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/tours", "0.25"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/vehicles", "0.01"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/vehicles", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/waiting-list", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "POST", "/v1/webhooks", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "PUT", "/v1/admin/priorities", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "PUT", "/v1/admin/quotas", "0.05"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_bucket", "PUT", "/v1/admin/travel-times", "0.025"]', 1);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "DELETE", "/v1/bookings/{id}"]', 0.02492201200038835);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "GET", "/cds/curbs/zones"]', 0.09819466799945076);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "GET", "/v1/events"]', 0.02310797099926276);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "PATCH", "/v1/admin/city"]', 0.16374999300023774);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/cds/events/event"]', 0.05452093399981095);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/admin/allocations"]', 0.06377622899981361);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/admin/areas"]', 0.05343775200071832);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/admin/areas/{code}/closures"]', 0.03488345100049628);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/admin/areas/{code}/temporary-spots"]', 0.01773535600023024);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/admin/carriers"]', 0.038664289999360335);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/admin/keys"]', 0.023241130000315025);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/bookings"]', 0.09333939400039526);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/bookings/{id}/check-in"]', 0.02555038999980752);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/bookings/{id}/spot-taken"]', 0.03805860499960545);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/calendars"]', 0.01456726600008551);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/enforcement/violations"]', 0.028541479000523395);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/requests"]', 0.10229900400099723);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/standing-requests"]', 0.35886580999977014);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/tours"]', 0.14723572699949727);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/vehicles"]', 0.022969631999330886);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/waiting-list"]', 0.03333663100056583);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "POST", "/v1/webhooks"]', 0.02814468499946088);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "PUT", "/v1/admin/priorities"]', 0.014805522000642668);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "PUT", "/v1/admin/quotas"]', 0.032397428999502154);
INSERT INTO public.metric_totals VALUES ('["call_seconds", "PUT", "/v1/admin/travel-times"]', 0.016729048999877705);
INSERT INTO public.metric_totals VALUES ('["calls", "DELETE", "/v1/bookings/{id}", "200"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "GET", "/cds/curbs/zones", "200"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "GET", "/v1/events", "200"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "PATCH", "/v1/admin/city", "200"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/cds/events/event", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/admin/allocations", "202"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/admin/areas", "201"]', 4);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/admin/areas/{code}/closures", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/admin/areas/{code}/temporary-spots", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/admin/carriers", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/admin/keys", "201"]', 2);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/bookings", "201"]', 4);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/bookings", "409"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/bookings/{id}/check-in", "200"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/bookings/{id}/spot-taken", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/calendars", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/enforcement/violations", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/requests", "201"]', 4);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/standing-requests", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/tours", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/vehicles", "201"]', 2);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/waiting-list", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "POST", "/v1/webhooks", "201"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "PUT", "/v1/admin/priorities", "200"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "PUT", "/v1/admin/quotas", "200"]', 1);
INSERT INTO public.metric_totals VALUES ('["calls", "PUT", "/v1/admin/travel-times", "200"]', 1);


--
-- Data for Name: priorities; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.priorities VALUES (1, NULL, NULL, 'medicine', 3);


--
-- Data for Name: quotas; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.quotas VALUES (1, NULL, 'vehicle', 600, NULL, NULL);


--
-- Data for Name: refusals; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.refusals VALUES ('2027-03-16 09:00:00+00', 1, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 20);


--
-- Data for Name: requests; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.requests VALUES ('01a299ac-eb71-7858-9ea4-8962b8cb6b9d', 5, 3, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', NULL, '2027-03-17 06:00:00+00', '2027-03-17 06:30:00+00', 20, NULL, NULL, NULL, NULL, false, false, '01a299ac-ea20-7360-bf86-be55e9e92b64', false, 'pending', NULL, NULL, NULL, '2027-03-15 08:00:00+00');
INSERT INTO public.requests VALUES ('01a299ac-eb75-7394-bbb3-41913d28e215', 6, 3, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', NULL, '2027-03-24 06:00:00+00', '2027-03-24 06:30:00+00', 20, NULL, NULL, NULL, NULL, false, false, '01a299ac-ea20-7360-bf86-be55e9e92b64', false, 'pending', NULL, NULL, NULL, '2027-03-15 08:00:00+00');
INSERT INTO public.requests VALUES ('01a299ac-e9ad-7390-8c2d-5fb9a3acf9ea', 1, 3, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', '01a299ac-e997-760f-9d68-7689b854b6c4', '2027-03-16 08:00:00+00', '2027-03-16 08:00:00+00', 20, NULL, NULL, NULL, NULL, false, false, NULL, false, 'confirmed', NULL, NULL, 17, '2027-03-15 08:00:00+00');
INSERT INTO public.requests VALUES ('01a299ac-e9da-7973-9ccf-073198c1f1ba', 2, 4, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', '01a299ac-e997-760f-9d68-7689b854b6c4', '2027-03-16 08:00:00+00', '2027-03-16 08:00:00+00', 20, NULL, NULL, NULL, NULL, false, false, NULL, false, 'confirmed', NULL, NULL, 3, '2027-03-15 08:00:00+00');
INSERT INTO public.requests VALUES ('01a299ac-e9f7-7a71-8a9e-55d96630ff1d', 3, 3, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', NULL, '2027-03-16 11:00:00+00', '2027-03-16 11:00:00+00', 20, 0, NULL, NULL, NULL, false, false, NULL, false, 'confirmed', NULL, NULL, 0, '2027-03-15 08:00:00+00');
INSERT INTO public.requests VALUES ('01a299ac-ea0e-7f76-a620-737aebace884', 4, 3, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', NULL, '2027-03-16 11:00:00+00', '2027-03-16 11:00:00+00', 20, 0, NULL, NULL, NULL, false, false, NULL, false, 'declined', 'area_full', 'Street MARKET had no spot left for a stay of 20 minutes starting at 12:00. You allowed a shift of 0 minutes at most. What is still free can now be booked first come.', NULL, '2027-03-15 08:00:00+00');


--
-- Data for Name: runs; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.runs VALUES ('01a299ac-ebb1-7fda-abd9-75a74cc65e5c', '01a299ac-eba7-73e8-8aba-3361976b0a0a', 4, '01a299ac-ebaf-7d20-ac4c-bc283b3d8d8a', '01a299ac-efc6-7794-91f8-58d38c43d8e2', '2027-03-16', false, '{"seed": 1, "seconds": 1.0}', 1, true, '2027-03-15 09:00:00+00', 150, 'done', NULL, 0, 0, NULL, '2027-03-15 08:00:00+00', '{"cap": 60, "day": {"open": [[0, 1459]], "spots": 1, "requests": [{"id": "01a299ac-e9da-7973-9ccf-073198c1f1ba", "latest": 540, "minutes": 20, "earliest": 540}], "last_start": 1439}, "refused": [], "midnight": "2027-03-15T23:00:00+00:00", "objective": "total_shift"}', NULL, '{"01a299ac-e9da-7973-9ccf-073198c1f1ba": 537}', '{"hire": null, "bound": 0, "joint": {"id": "01a299ac-efc6-7794-91f8-58d38c43d8e2", "areas": 2, "bound": 0, "value": 20, "status": "optimal", "seconds": 0.0089, "undrivable_alone": 1}, "moved": 1, "value": 3, "answer": null, "status": "feasible", "seconds": 0.0004, "declined": 0, "overload": null, "confirmed": 1, "objective": "total_shift", "total_shift": 3}', '2027-03-15 08:00:00+00', false);
INSERT INTO public.runs VALUES ('01a299ac-ebb0-78f6-bf2e-a0e5d434c5d4', '01a299ac-eba7-73e8-8aba-3361976b0a0a', 3, '01a299ac-ebaf-7d20-ac4c-bc283b3d8d8a', '01a299ac-efc6-7794-91f8-58d38c43d8e2', '2027-03-16', false, '{"seed": 1, "seconds": 1.0}', 3, true, '2027-03-15 09:00:00+00', 150, 'done', NULL, 0, 0, NULL, '2027-03-15 08:00:00+00', '{"cap": 60, "day": {"open": [[0, 1459]], "spots": 1, "requests": [{"id": "01a299ac-e9f7-7a71-8a9e-55d96630ff1d", "latest": 720, "minutes": 20, "earliest": 720, "max_shift": 0}, {"id": "01a299ac-ea0e-7f76-a620-737aebace884", "latest": 720, "minutes": 20, "earliest": 720, "max_shift": 0}, {"id": "01a299ac-e9ad-7390-8c2d-5fb9a3acf9ea", "latest": 540, "minutes": 20, "earliest": 540}], "last_start": 1439}, "refused": [], "midnight": "2027-03-15T23:00:00+00:00", "objective": "total_shift"}', NULL, '{"01a299ac-e9ad-7390-8c2d-5fb9a3acf9ea": 557, "01a299ac-e9f7-7a71-8a9e-55d96630ff1d": 720, "01a299ac-ea0e-7f76-a620-737aebace884": null}', '{"hire": null, "bound": 0, "joint": {"id": "01a299ac-efc6-7794-91f8-58d38c43d8e2", "areas": 2, "bound": 0, "value": 20, "status": "optimal", "seconds": 0.0089, "undrivable_alone": 1}, "moved": 1, "value": 17, "answer": null, "status": "feasible", "seconds": 0.002, "declined": 1, "overload": {"end": "2027-03-16T12:00:00+01:00", "start": "2027-03-16T12:00:00+01:00", "needed": 40, "offered": 20}, "confirmed": 2, "objective": "total_shift", "total_shift": 17}', '2027-03-15 08:00:00+00', false);


--
-- Data for Name: sensor_events; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.sensor_events VALUES ('9943d5c8-a503-4088-bb21-4c6af80cbc1f', 'park_start', '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00', 'c2a9e6b0-71d3-4f58-8b1e-6a4d5c3b2e10', 'f9b05e44-6f06-55fc-bcdd-d584fa0e4c76', '4796f375-c390-579a-ba2a-2381dea38607', '01a299ac-f1b8-77a4-8cba-24e282e58ec7', 'plate', 'd87abccb-2453-4b6d-8005-70a611c9c613', 'SAMPLE2', '{"vehicle_license_plate": "SAMPLE2"}', '{"data_source_type": "camera"}');


--
-- Data for Name: sensors; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.sensors VALUES ('c2a9e6b0-71d3-4f58-8b1e-6a4d5c3b2e10', '2027-03-15 08:00:00+00', 'f9b05e44-6f06-55fc-bcdd-d584fa0e4c76', '4796f375-c390-579a-ba2a-2381dea38607', '{"data_source_type": "camera", "sensor_status_is_online": true, "sensor_status_is_commissioned": true}');


--
-- Data for Name: series; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.series VALUES ('01a299ac-ea20-7360-bf86-be55e9e92b64', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', '{"area": "MARKET", "wait": false, "goods": null, "since": "2027-03-16", "until": "2027-03-25", "latest": "07:30", "minutes": 20, "vehicle": null, "earliest": "07:00", "weekdays": ["We"], "reference": null, "exceptions": [], "all_or_none": false, "on_holidays": false, "max_shift_minutes": null}', '[]', '2027-03-15 08:00:00+00', NULL);


--
-- Data for Name: sign_ins; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.sign_ins VALUES ('01a299ac-f333-7020-8e1f-3149c11bf2c7', '\xc3ee9e35b08b3958bcc4431a834c791af8d73ce7aa146f364163a686af786b93', '01a299ac-f32a-7f9f-b020-2865424155d9', 'Sample browser', '2027-03-15 08:00:00+00', '2027-03-15 08:00:00+00');


--
-- Data for Name: stored_replies; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.stored_replies VALUES ('01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'sample', '\x7ef971c523f8bf87de67537f60e2a989946024144fd4d727a0f4145bc96cb2e7', 201, '{"id":"01a299ac-f07b-7dde-a0da-99c94497835a","area":"BRIDGE","start":"2027-03-16T10:00:00+01:00","end":"2027-03-16T10:20:00+01:00","minutes":20,"vehicle":null,"status":"confirmed","reference":"Rua Áurea 2 \\N ''n'' \"half\" \\. 🚚","carrier":"01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f","request":null,"tour":null,"reason":null,"checked_in_at":null,"checked_out_at":null,"version":1}', '2027-03-15 08:00:00+00');


--
-- Data for Name: studies; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.studies VALUES ('01a299ac-f34b-7ded-a6ab-91fefb3282d0', 'consolidation', NULL, '{}', 'en', '\x7b22617265615f6b6d32223a20312e322c20226465706f745f6b6d223a2031322c20227472756e6b5f666163746f72223a20312e382c202263656e7472655f636f7374223a2039302c0a2022747261646573223a205b0a20207b226e616d65223a202247726f636572696573222c202273746f70735f7065725f74726970223a20382c2022637573746f6d657273223a205b32322c2031322c20392c20355d7d2c0a20207b226e616d65223a20224472696e6b73222c202273746f70735f7065725f74726970223a20352c202273746f705f686f757273223a20302e342c2022637573746f6d657273223a205b31382c2031342c20365d7d2c0a20207b226e616d65223a202250617263656c73222c202273746f70735f7065725f74726970223a2033302c202273746f705f686f757273223a20302e30382c2022637573746f6d657273223a205b34302c2033352c2032302c2031302c20355d7d0a5d7d0a', 'queued', '2027-03-15 08:00:00+00', 0, NULL, NULL, NULL, NULL, NULL, '2027-03-15 08:00:00+00', NULL);


--
-- Data for Name: taken_spots; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.taken_spots VALUES ('01a299ac-f207-7512-80c8-f17aac9c41df', '01a299ac-f1eb-746f-a1d7-0f0d451a980b', 1, 'SAMPLE9', NULL, '2027-03-15 08:00:00+00', false, NULL);


--
-- Data for Name: temporary_spots; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.temporary_spots VALUES ('01a299ac-e920-79a3-8df2-e53adfe76cde', 2, '2027-03-16 05:00:00+00', '2027-03-16 06:00:00+00', 'Market day', 1);


--
-- Data for Name: tours; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.tours VALUES ('01a299ac-f110-7532-b15a-68b315626967', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', '2027-03-16', '{"date": "2027-03-16", "stops": [{"area": "BRIDGE", "minutes": 10, "earliest": "2027-03-16T14:00:00"}, {"area": "MILL", "minutes": 10, "earliest": "2027-03-16T14:00:00"}], "vehicle": "SAMPLE2"}', '2027-03-16 13:00:00+00', true, '2027-03-15 08:00:00+00');


--
-- Data for Name: travel_times; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.travel_times VALUES (3, 4, 4);
INSERT INTO public.travel_times VALUES (1, 2, 3);


--
-- Data for Name: vehicles; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.vehicles VALUES ('01a299ac-e997-760f-9d68-7689b854b6c4', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'SAMPLE1', 'van', 5.9, NULL);
INSERT INTO public.vehicles VALUES ('01a299ac-f062-7350-923a-f26d7c885ed7', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'SAMPLE2', NULL, NULL, NULL);


--
-- Data for Name: violations; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.violations VALUES ('01a299ac-f245-74c0-9c99-6be387bb0133', 1, NULL, '01a299ac-f226-7ee8-9bbb-9579f27c670b', 'SAMPLE9', '2027-03-15 08:00:00+00', 'unregistered', NULL, '2027-03-15 08:00:00+00');


--
-- Data for Name: waits; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.waits VALUES ('01a299ac-f0b7-7f4d-af94-6a845e244834', 1, 1, '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', NULL, NULL, NULL, '2027-03-16 09:00:00+00', '2027-03-16 09:00:00+00', '2027-03-16 09:00:00+00', '2027-03-16 09:00:00+00', 20, 10, NULL, 'waiting', '2027-03-15 08:00:00+00');


--
-- Data for Name: webhooks; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.webhooks VALUES ('01a299ac-e985-776b-b510-2422a9fcc49f', '01a299ac-e87f-70e2-b7c5-ae5b2fd5b38f', 'https://dispatch.example.org/baybook', 'whsec_s/vngyPXATehV9K+2pTadGO9Glv2V3VpqhatUtzcPGE=', NULL, NULL, '2027-03-15 08:00:00+00', NULL, NULL, NULL, NULL, NULL);


--
-- Name: areas_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.areas_id_seq', 4, true);


--
-- Name: audit_serial_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.audit_serial_seq', 40, true);


--
-- Name: events_serial_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.events_serial_seq', 12, true);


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

SELECT pg_catalog.setval('public.requests_serial_seq', 6, true);


--
-- Name: waits_serial_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.waits_serial_seq', 1, true);


--
-- Name: accounts accounts_email_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.accounts
    ADD CONSTRAINT accounts_email_key UNIQUE (email);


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
-- Name: city city_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.city
    ADD CONSTRAINT city_pkey PRIMARY KEY (id);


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
-- Name: temporary_spots temporary_spots_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.temporary_spots
    ADD CONSTRAINT temporary_spots_pkey PRIMARY KEY (id);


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
-- Name: links_carrier_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX links_carrier_id_idx ON public.links USING btree (carrier_id);


--
-- Name: links_vehicle_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX links_vehicle_id_idx ON public.links USING btree (vehicle_id) WHERE (kind = 'vehicle'::text);


--
-- Name: mails_carrier_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX mails_carrier_id_idx ON public.mails USING btree (carrier_id);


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
-- Name: stored_replies_created_at_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX stored_replies_created_at_idx ON public.stored_replies USING btree (created_at);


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
-- Name: waits_carrier_id_earliest_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX waits_carrier_id_earliest_idx ON public.waits USING btree (carrier_id, earliest);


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
-- Name: links links_vehicle_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.links
    ADD CONSTRAINT links_vehicle_id_fkey FOREIGN KEY (vehicle_id) REFERENCES public.vehicles(id);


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
-- PostgreSQL database dump complete
--


