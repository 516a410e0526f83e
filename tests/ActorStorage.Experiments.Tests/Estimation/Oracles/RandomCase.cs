using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;
using MathNet.Numerics;

namespace ActorStorage.Experiments.Tests.Estimation.Oracles;

/// <summary>A scenario that is drawn at random, with its answer from a chain or a formula.</summary>
/// <param name="MissionHours">Null asks for the mean time to failure.</param>
internal sealed record RandomCase(string Kind, string Hocon, double? MissionHours, double Exact)
{
    public Duration? Mission => MissionHours is { } hours ? Duration.FromHours(hours) : null;

    public static RandomCase Draw(int number) => new Generator(number).Draw();

    private sealed class Generator(int number)
    {
        private const double Year = 8760,
            MostWork = 1e8,
            Tiny = 1e-7;
        private const int MostStates = 700;

        private readonly Random _random = new(number);

        // The kinds take turns. A draw that its oracle cannot solve quickly and to within 0.5% is made again.
        public RandomCase Draw()
        {
            Func<RandomCase>[] kinds =
            [
                LimitedSpares,
                Unrepaired,
                SharedSpares,
                LimitedSpares,
                NoSpare,
                Timed,
                Fleet,
                Wide,
                FixedTimes,
                LimitedSpares,
                Aging,
                Declustered,
            ];
            while (true)
            {
                if (kinds[number % kinds.Length]() is { Exact: > 1e-200 and < 1e200 } drawn)
                    return drawn with { Hocon = $"{drawn.Hocon}run.seed = {number}\n" };
            }
        }

        private RandomCase LimitedSpares() => Solve("shelf", Group(), Question());

        private RandomCase Unrepaired() =>
            Solve("no repair", Group() with { Repair = double.PositiveInfinity, Waits = Chance(0.75) }, Question());

        private RandomCase NoSpare() => Solve("collapse", Group() with { Waits = false }, Question());

        private RandomCase SharedSpares()
        {
            var pool = Group(mostParities: 2) with { Groups = Whole(2, 4), Install = 0, Waits = Chance(0.8) };
            return Solve(
                "shared shelf",
                Chance(0.25) ? pool with { Repair = double.PositiveInfinity } : pool,
                Question()
            );
        }

        private RandomCase Timed()
        {
            var pool = Group();
            var mission = Mission();
            pool = pool with { Crashed = Whole(1, pool.Parities), Waits = Chance(0.7) };
            var later = pool with
            {
                Repair = double.PositiveInfinity,
                CrashAt = Math.Round(mission * _random.NextDouble()),
            };
            return Solve("timed fault", Chance(0.5) ? pool : later, mission);
        }

        private RandomCase Wide()
        {
            var parities = Whole(8, 50);
            var needed = Whole(8, 40);
            var pool = new Pool(
                parities + needed,
                needed,
                Whole(0, 12),
                Lifetime(0.05, 1),
                Span(48, 720),
                Span(24, 720)
            );
            return Chance(0.5) ? Solve("wide", pool, Question()) : Independent("wide", pool, Question());
        }

        private RandomCase Fleet()
        {
            var pool = Group();
            return Independent("fleet", pool with { Groups = (int)Span(2, 90_000 / pool.Disks) }, Question());
        }

        // The long-run rate at which a group reaches its fatal count depends only on the mean outage.
        private RandomCase FixedTimes()
        {
            var pool = WithAmpleSpares(Group() with { Shares = false, Groups = (int)Span(1, 100) });
            var outage = pool.Rebuild + pool.Install;
            var r = pool.Parities;
            var mission = Question();
            var odds = outage / pool.Lifetime;
            var rate =
                pool.Groups
                * pool.Needed
                / pool.Lifetime
                * SpecialFunctions.Binomial(pool.Disks, r)
                * Math.Pow(odds, r)
                / Math.Pow(1 + odds, pool.Disks);
            return pool.Disks * odds > 0.004
                ? null
                : AtRate("fixed times", $"{pool.Hocon}recovery.distribution = fixed\n", rate, outage, r, mission);
        }

        // To first order, each different fatal set of places is lost at the same rate.
        private RandomCase Declustered()
        {
            var places = Whole(10, 120);
            var r = Whole(1, 2);
            var pool = WithAmpleSpares(new Pool(places, 1, 0, Lifetime(0.005, 0.05), Span(1, 24), 24));
            var size = r + Whole(1, 4);
            var committees = (int)Span(places / 2, places * 4);
            var hocon =
                $"{pool.Hocon}recovery.distribution = fixed\nrun.seed = {number}\n"
                + $"cluster {{ scheme = random, committees = {committees} }}\n"
                + $"cluster {{ dispersals = {size}, needed = {size - r} }}\n";
            var layout = Scenario.Parse(hocon).Protocol.Layout;
            var sets = Enumerable
                .Range(0, committees)
                .SelectMany(committee => Subsets([.. layout.Members(committee).Order()], r + 1))
                .Distinct()
                .Count();
            var odds = pool.Rebuild / pool.Lifetime;
            var rate = sets * (r + 1) / pool.Lifetime * Math.Pow(odds, r);
            return places * odds > 0.003 ? null : AtRate("random committees", hocon, rate, pool.Rebuild, r, Question());
        }

        // With instant rebuilds and no repair, data is lost when more nodes have failed than spares and parities.
        private RandomCase Aging()
        {
            var pool = Group() with { Rebuild = 0, Install = 0, Repair = double.PositiveInfinity };
            var shape = Span(0.6, 3);
            var age = Chance(0.5) ? 0 : Span(100, 3 * Year);
            var mission = Mission();
            var scale = pool.Lifetime / SpecialFunctions.Gamma(1 + (1 / shape));
            var hazard = Math.Pow((age + mission) / scale, shape) - Math.Pow(age / scale, shape);
            var nodes = pool.Disks + pool.Spares;
            var fails = ChanceAt(hazard);
            var exact = Enumerable
                .Range(pool.Spares + pool.Parities + 1, pool.Needed)
                .Sum(failed =>
                    SpecialFunctions.Binomial(nodes, failed)
                    * Math.Pow(fails, failed)
                    * Math.Exp(-hazard * (nodes - failed))
                );
            return new(
                "weibull",
                $"{pool.Hocon}failures {{ model = weibull, shape = {shape}, age = {age}h }}\n",
                mission,
                exact
            );
        }

        private static RandomCase AtRate(
            string kind,
            string hocon,
            double rate,
            double outage,
            int r,
            double? mission
        ) =>
            rate * outage > 0.002 || mission < outage
                ? null
                : new(
                    kind,
                    hocon,
                    mission,
                    mission is { } hours ? ChanceAt(rate * (hours - (outage * r / (r + 1)))) : 1 / rate
                );

        private static RandomCase Solve(string kind, Pool pool, double? mission, bool hasEndlessSpares = false)
        {
            var chain = new PoolChain(pool, hasEndlessSpares, MostStates);
            return !chain.IsComplete || chain.WorkFor(mission ?? 0) > MostWork
                ? null
                : new(
                    kind,
                    pool.Hocon,
                    mission,
                    mission is { } hours ? chain.LossWithin(hours) : chain.MeanHoursToLoss()
                );
        }

        // Groups that never lack a spare are independent.
        private static RandomCase Independent(string kind, Pool pool, double? mission)
        {
            if (Solve(kind, pool with { Groups = 1 }, mission, hasEndlessSpares: true) is not { } one)
                return null;
            var exact = mission is null
                ? one.Exact / pool.Groups
                : ChanceAt(pool.Groups * (one.Exact < Tiny ? one.Exact : -Math.Log(Math.Max(0, 1 - one.Exact))));
            var isExponential = pool.Groups == 1 || exact > 500 * pool.Parities * (pool.Rebuild + pool.Install);
            return mission is null && !isExponential
                ? null
                : one with
                {
                    Hocon = WithAmpleSpares(pool).Hocon,
                    Exact = exact,
                };
        }

        private static double ChanceAt(double hazard) => hazard < Tiny ? hazard : 1 - Math.Exp(-hazard);

        private static Pool WithAmpleSpares(Pool pool)
        {
            var underRepair = pool.Groups * pool.Disks * pool.Repair / pool.Lifetime;
            return pool with { Spares = 30 + (2 * pool.Parities) + (int)(4 * underRepair) };
        }

        private static IEnumerable<string> Subsets(int[] places, int size) =>
            size == 0
                ? [""]
                : places.SelectMany(
                    (place, i) => Subsets(places[(i + 1)..], size - 1).Select(rest => $"{place} {rest}")
                );

        private Pool Group(int mostParities = 5)
        {
            var parities = Whole(1, mostParities);
            var needed = Whole(1, 16);
            return new Pool(parities + needed, needed, Whole(0, 7), Lifetime(0.004, 0.3), Span(2, 200), Span(4, 2000))
            {
                Install = Chance(0.3) ? Span(1, 50) : 0,
                Shares = Chance(0.2),
            };
        }

        private double? Question() => Chance(0.35) ? null : Mission();

        private double Mission() => Span(Year / 12, 10 * Year);

        private double Lifetime(double leastAfr, double mostAfr) => Span(Year / mostAfr, Year / leastAfr);

        private bool Chance(double chance) => _random.NextDouble() < chance;

        private int Whole(int least, int most) => _random.Next(least, most + 1);

        // Uniform in the logarithm.
        private double Span(double least, double most) =>
            Math.Round(least * Math.Pow(most / least, _random.NextDouble()), 2);
    }
}
