using System.Text.Json;
using ActorStorage.Reliability.Wear;

namespace ActorStorage.Cli.Tests.Mathematics;

public sealed class FitTests : TableCommandTests
{
    [Theory]
    [InlineData("", "model,capacity_tb,drive_days,failed\nx,4,20000,1\nX,4,16500,2")]
    [InlineData("", "Model;Drive Years;Drive Failures\nx;100,0;3")]
    [InlineData("", "model,age_years,censored\nx,10,0\nx,20,0\nx,30,false\nx,40,1")]
    [InlineData("", "model,entry_age,Age (months),status\nx,12,132,failed\nx,0,240,dead\nx,0,360,1\nx,0,480,ok")]
    [InlineData(" --name-column typ --days-column tage --failures-column defekt", "Typ;Tage;Defekt\nx;36500;3")]
    [InlineData(" --age-column alter --age-unit years", "model,alter,failed\nx,10,1\nx,20,1\nx,70,1")]
    [InlineData(
        " --install-date-column von --last-date-column bis --end-date 2024-04-09",
        "model,von,bis,failed\nx,1980-01-01,2011-12-23,1\nx,1980-01-01,2011-12-23,1\n"
            + "x,1988-01-01,2023-09-14,1\nx,2024-01-02,,0"
    )]
    public async Task Every_shape_of_records_gives_failures_per_drive_year(string flags, string table)
    {
        var group = await OnlyGroup(table, flags);
        Assert.Equal("x", group.GetProperty("name").GetString());
        Assert.Equal(0.03, group.GetProperty("afr").GetDouble(), 1e-12);
        Assert.Equal("failures { model = exponential, afr = 3% }", group.GetProperty("settings").GetString());
    }

    [Fact]
    public async Task Several_logs_with_their_own_headers_give_one_document_and_warn_apart_from_it()
    {
        const string Header = "Tag;Nummer;Typ;Ort;Defekt;Stunden\n";
        var later = Folder.Write("later.csv", Header + "02.01.2024;A;x;b;1;48\n03.01.2024;A;x;b;0;72");

        var result = await Run(
            "fit FILE --json --date-column tag --serial-column nummer --name-column typ --name-column ort "
                + "--failures-column defekt --age-column stunden --age-unit hours --date-order dmy",
            Header + "01.01.2024;A;x;b;0;24",
            later
        );

        var group = Assert.Single(result.Succeeded().Json.GetProperty("groups").EnumerateArray());
        Assert.Equal("x / b", group.GetProperty("name").GetString());
        Assert.Equal(365 / 2.0, group.GetProperty("afr").GetDouble(), 1e-9);
        Assert.Equal("warning: drives whose rows after their first failure are left out: 'A'\n", result.Error);
    }

    [Fact]
    public void A_log_larger_than_the_heap_is_streamed_from_a_pipe()
    {
        // 1,000 drives on 1,008 days make 46 MB, and the heap may take 32 MiB.
        using var shell = new ShellFolder();
        var tool = Path.Combine(AppContext.BaseDirectory, "actorstorage.dll");

        var output = shell.Shell(
            $$"""
            awk 'BEGIN {
              print "date,serial_number,model,failure,smart_9_raw"
              for (day = 0; day < 1008; day++) for (drive = 0; drive < 1000; drive++)
                printf "%d-%02d-%02d,%020d,model,0,%d\n",
                  2020 + day / 336, 1 + day / 28 % 12, 1 + day % 28, drive, 9000 + 24 * day
            }' | DOTNET_GCHeapHardLimit=0x2000000 dotnet "{{tool}}" fit /dev/stdin --json
            """
        );

        var group = JsonElement.Parse(output).GetProperty("groups")[0];
        Assert.Equal(1_008_000, group.GetProperty("drive_days").GetDouble());
    }

    [Fact]
    public async Task With_no_failure_the_settings_take_the_upper_bound()
    {
        var group = await OnlyGroup("drive_days,failures\n36500,0");
        Assert.Equal(0, group.GetProperty("afr").GetDouble());
        Assert.Equal("failures { model = exponential, afr = 3.689% }", group.GetProperty("settings").GetString());
    }

    [Fact]
    public async Task A_group_with_no_time_in_service_has_no_rate() =>
        Assert.Equal(JsonValueKind.Null, (await OnlyGroup("drive_days,failures\n0,0")).GetProperty("afr").ValueKind);

    [Theory]
    [InlineData(0.001, 1.381351, "wear, wear { p0 = 0.001, warranty = 43800h }")]
    [InlineData(0.6, 0.5, "wear, wear { p0 = 0.6, rate = 0.5 }")]
    public async Task Counts_by_age_give_the_settings_of_their_wear_curve(double p0, double rate, string settings) =>
        Assert.Equal($"failures {{ model = {settings} }}", await SettingsFor(new WearCurve(p0, rate).CumulativeHazard));

    [Fact]
    public async Task Weibull_settings_state_the_mean_and_not_the_scale()
    {
        // With shape 2 the mean is the scale times sqrt(pi) / 2.
        var scale = 40_000 / 8760.0 / (Math.Sqrt(Math.PI) / 2);
        Assert.Equal(
            "failures { model = weibull, lifetime = 40000h, shape = 2 }",
            await SettingsFor(age => Math.Pow(age / scale, 2))
        );
    }

    [Theory]
    [InlineData(0.001, 1.4)]
    [InlineData(0.6, 0.5)]
    [InlineData(1e-7, 3)]
    public async Task The_settings_of_every_fit_run_as_a_scenario(double p0, double rate)
    {
        var fits = (await OnlyGroup(CountsByAge(new WearCurve(p0, rate).CumulativeHazard))).GetProperty("fits");
        Assert.Equal(3, fits.GetArrayLength());
        foreach (var fit in fits.EnumerateArray())
        {
            var scenario = Folder.Write("fitted.conf", fit.GetProperty("settings").GetString());
            (await Tool.Run("run", scenario, "--set", "run.duration=1h", "--state", Folder["state"])).Succeeded();
        }
    }

    [Theory]
    [InlineData("model,age,failed\nx,1,1", "--age-unit")]
    [InlineData("model,failed\nx,1", "--days-column")]
    [InlineData("model,drive_days\nx,1", "--failures-column")]
    [InlineData("age_days,failures\n30,7", "line 2, column 'failures': '7' does not say whether one drive failed")]
    [InlineData("age_days,drives,failures\n30,500,1", "a row for several drives needs a column of drive-days")]
    [InlineData(
        "serial_number,age_days,failure\nA,30,0\nA,31,0",
        "line 3, column 'serial_number': 'A' has an earlier row"
    )]
    [InlineData("drive_days,failures\n30,0.5", "a whole number")]
    public Task Records_that_could_be_misread_are_refused(string table, string message) =>
        AssertRefused("fit FILE", table, message);

    private async Task<JsonElement> OnlyGroup(string table, string flags = "") =>
        Assert.Single((await Json("fit FILE" + flags, table)).GetProperty("groups").EnumerateArray());

    private async Task<string> SettingsFor(Func<double, double> cumulativeHazard) =>
        (await OnlyGroup(CountsByAge(cumulativeHazard))).GetProperty("settings").GetString();

    private static string CountsByAge(Func<double, double> cumulativeHazard)
    {
        var rows = Enumerable
            .Range(0, 7)
            .Select(age => $"{age},1e8,{1e8 * (cumulativeHazard(age + 1) - cumulativeHazard(age)):0}\n");
        return "age_years,drive_years,failures\n" + string.Concat(rows);
    }
}
