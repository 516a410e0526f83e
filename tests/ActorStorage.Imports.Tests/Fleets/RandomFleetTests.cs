using System.Text;
using ActorStorage.Imports.Fleets;

namespace ActorStorage.Imports.Tests.Fleets;

/// <summary>Old fleets with a known Weibull law, watched for a few weeks. The oracle stands alone.</summary>
public sealed class RandomFleetTests : IDisposable
{
    private const int Drives = 4000,
        WindowDays = 40,
        OldestDays = 1500;

    private static readonly DateOnly Opening = new(2024, 1, 1);

    private readonly FleetFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1, 0.6)]
    [InlineData(2, 1.0)]
    [InlineData(3, 1.8)]
    [InlineData(4, 3.0)]
    public void A_short_window_gives_the_rate_and_the_shape(int seed, double shape)
    {
        var drives = Draw(new Random(seed), shape, scaleDays: 900);
        _folder.Files.Write("log.csv", Log(drives));
        _folder.Files.Write("dates.csv", Dates(drives));

        var fit = _folder.Fit("log.csv").Single();

        Assert.Equal(drives.Sum(drive => drive.Days), fit.DriveDays);
        Assert.Equal(drives.Count(drive => drive.Failed), fit.Failures);
        Assert.Equal(1, WeibullShape(fit) / LikeliestShape(drives), tolerance: 0.02);
        // About three standard errors, with some 150 failures.
        Assert.Equal(1, WeibullShape(fit) / shape, tolerance: 0.3);
        Assert.Equal(shape == 1, fit.Best == "exponential");
        Assert.Equal(WeibullShape(fit), WeibullShape(_folder.Fit("dates.csv").Single()), tolerance: 1e-4);
    }

    private static double WeibullShape(FittedGroup group) =>
        group.Fits.Single(fit => fit.Model == "weibull").Shape.Value;

    // Each drive is alive at its entry age, so its life is drawn from the law beyond that age.
    private static List<Drive> Draw(Random random, double shape, double scaleDays) =>
        [
            .. Enumerable
                .Range(0, Drives)
                .Select(_ =>
                {
                    var entry = random.Next(1, OldestDays);
                    var hazard = Math.Pow(entry / scaleDays, shape) - Math.Log(1 - random.NextDouble());
                    var life = scaleDays * Math.Pow(hazard, 1 / shape);
                    return new Drive(entry, Math.Min(life, entry + WindowDays), Failed: life < entry + WindowDays);
                }),
        ];

    // A search over a grid of the likelihood of the exact lives, with the best scale put in for each shape.
    private static double LikeliestShape(List<Drive> drives)
    {
        var failures = drives.Count(drive => drive.Failed);
        var logAges = drives.Where(drive => drive.Failed).Sum(drive => Math.Log(drive.Exit));
        return Enumerable
            .Range(60, 800)
            .Select(step => step / 200.0)
            .MaxBy(shape =>
            {
                var exposure = drives.Sum(drive => Math.Pow(drive.Exit, shape) - Math.Pow(drive.Entry, shape));
                return failures * Math.Log(shape / exposure) + (shape - 1) * logAges;
            });
    }

    private static string Log(List<Drive> drives)
    {
        var log = new StringBuilder("date,serial_number,model,failure,smart_9_raw\n");
        for (var day = 0; day < WindowDays; day++)
        {
            foreach (var (serial, drive) in drives.Index().Where(numbered => day < numbered.Item.Days))
            {
                var ending =
                    drive.Failed && day == drive.Days - 1 && day > 0
                        ? "1,"
                        : $"{(drive.Failed && drive.Days == 1 ? 1 : 0)},{24 * (drive.Entry + day)}";
                log.AppendLine(string.Join(',', $"{Opening.AddDays(day):O}", serial, "x", ending));
            }
        }
        return log.ToString();
    }

    private static string Dates(List<Drive> drives) =>
        "first_date,last_date,entry_age_days,failed\n"
        + string.Concat(
            drives.Select(drive => $"{Opening:O},{Opening.AddDays(drive.Days - 1):O},{drive.Entry},{drive.Failed}\n")
        );

    private sealed record Drive(int Entry, double Exit, bool Failed)
    {
        public int Days => (int)Math.Ceiling(Exit - Entry);
    }
}
