using System.Text;
using ActorStorage.Emulation.Input;
using static ActorStorage.Imports.Tests.Fleets.FleetFolder;

namespace ActorStorage.Imports.Tests.Fleets;

public sealed class DailyLogTests : IDisposable
{
    private const string Header = "date,serial_number,model,failure,smart_9_raw\n";

    // A is watched from 100 to 103 days of age, and B from 200 to 202, when it fails.
    private const string First = Header + "2024-01-01,A,x,0,2400\n2024-01-01,B,x,0,4800\n";
    private const string Second =
        "model,smart_5_raw,smart_9_raw,failure,serial_number,date\r" + "x,7,2424,0,A,1/2/24\rx,,,1,B,1/2/24\r";
    private const string Third = "date;serial_number;model;failure\r\n2024-01-03;A;X;0\r\n";

    private static readonly (double, double, double) Expected = (5, 1, 141.3);

    private readonly FleetFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("logs")]
    [InlineData("logs.zip")]
    [InlineData("logs/later", "logs/2024-01-02.csv", "logs/2024-01-01.csv")]
    public void Files_a_folder_and_a_zip_read_alike_though_their_columns_change(params string[] paths)
    {
        (string, string)[] files =
        [
            ("logs/later/2024-01-03.CSV", Third),
            ("logs/2024-01-01.csv", First),
            ("logs/2024-01-02.csv", Second),
            ("logs/2024-01-04.csv", Header),
            ("logs/.DS_Store", "\0"),
            ("logs/._2024-01-01.csv", "\0"),
            ("logs/__MACOSX/2024-01-01.csv", "\0"),
        ];
        foreach (var (name, text) in files)
            _folder.Files.Write(name, text);
        _folder.Zip("logs.zip", files);

        Assert.Equal(Expected, Summary(_folder.Read(paths)));
        Assert.Empty(_folder.Warnings);
    }

    [Theory]
    [InlineData("2400 2424 2448 2472")]
    [InlineData("- 2424 - -")]
    [InlineData("0 0 2448 0")]
    [InlineData("NA -1 2448 281474976710655")]
    [InlineData("90000 2424 2448 2472")]
    [InlineData("2400 2424 2448 3")]
    [InlineData("2.4E+3 2424.0 \"2,448\" 2472")]
    public void Odd_power_on_hours_do_not_move_a_drives_age(string hours)
    {
        Assert.Equal((4, 0, 102), Summary(_folder.ReadText(OneDrive(hours))));
        Assert.Empty(_folder.Warnings);
    }

    [Theory]
    [InlineData("- - -")]
    [InlineData("0 0 0")]
    [InlineData("1440 2880 4320")]
    public void A_drive_with_no_usable_age_counts_for_the_rate_alone(string hours)
    {
        var log = OneDrive(hours) + "2024-01-01,B,x,0,240\n2024-01-02,B,x,1,264\n";

        Assert.Equal((5, 1, 11), Summary(_folder.ReadText(log)));
        Assert.Contains("no age, which count for the AFR but not for the curves: 'A'", _folder.Warnings.Single());
    }

    [Theory]
    [InlineData("2024-01-01,A,x,0,2400\n2024-01-02,A,x,0,2424\n2024-01-02,A,x,1,2424", 2, 101, "line 4")]
    [InlineData("2024-01-03,A,x,1,\n2024-01-02,A,x,1,\n2024-01-01,A,x,0,2400", 2, 101, "after their first failure")]
    [InlineData("2024-04-10,A,x,1,4800\n2024-01-01,A,x,0,2400", 2, 150.5, "no rows on 99 of its 101 days")]
    [InlineData("2024-01-01,A,x,1,2400\n2024-01-01,B,x,0,4800", 2, 150.5, "most drives have one row")]
    [InlineData("2024-01-01,A,x,1,2400\n2024-02-01,B,x,0,2400", 200, 50, "ages come without entry ages")]
    public void Only_days_that_were_watched_count_and_each_once(string rows, double days, double age, string warning)
    {
        Assert.Equal((days, 1, age), Summary(_folder.ReadText(Header + rows)));
        Assert.Contains(warning, Assert.Single(_folder.Warnings));
    }

    [Fact]
    public void A_later_date_settles_the_order_of_day_and_month() =>
        Assert.Equal((2, 0, 101), Summary(_folder.ReadText(Header + "12/01/2024,A,x,0,2400\n13/01/2024,A,x,0,2424")));

    [Theory]
    [InlineData("01/02/2024,A,x,0,1", "line 2, column 'date': '01/02/2024' could have the day or the month first")]
    [InlineData("2024-02-30,A,x,0,1", "'2024-02-30' is not a date")]
    [InlineData("2024-01-01,,x,0,1", "column 'serial_number': the cell is empty")]
    [InlineData("2024-01-01,A,x", "line 2, column 'failure'")]
    [InlineData("2024-01-01,A,x,0,1,9", "6 cells under a header of 5")]
    [InlineData("", "no rows below the header")]
    public void A_row_that_cannot_be_read_is_refused_with_its_place(string rows, string message) =>
        _folder.AssertRefused(Header + rows, message);

    [Fact]
    public void An_open_quote_in_an_unused_column_does_not_swallow_rows() =>
        _folder.AssertRefused(
            "date,serial,failure,note\n2024-01-01,A,0,\"left\n2024-01-02,A,1,\n",
            "line 2: a quoted cell is not closed"
        );

    [Fact]
    public void An_open_quote_in_a_large_file_is_refused_early() =>
        _folder.AssertRefused(
            Header + "2024-01-01,\"" + new string('x', 3_000_000),
            "line 2: a cell is past the limit"
        );

    [Fact]
    public void A_log_without_serial_numbers_is_not_taken_for_whole_lives() =>
        _folder.AssertRefused("date,model,failure,smart_9_raw\n2024-01-01,x,0,2400", "--serial-column");

    [Fact]
    public void A_summary_among_the_logs_is_refused()
    {
        _folder.Files.Write("logs/day.csv", First);
        _folder.Files.Write("logs/summary.csv", "model,drive_days,failures\nx,2,0");

        var refusal = Assert.Throws<BadInputException>(() => _folder.Read("logs"));

        Assert.Contains("summary.csv holds totals", refusal.Message);
    }

    [Fact]
    public void Files_that_are_not_read_are_named()
    {
        _folder.Files.Write("logs/totals.csv", "model,drive_days,failures\nx,2,1");
        _folder.Files.Write("logs/empty.csv", "");
        _folder.Files.Write("logs/notes.pdf", "%PDF");

        Assert.Equal(1, _folder.Read("logs", "logs/totals.csv").Groups.Single().Failures);
        Assert.Equal(["notes.pdf", "empty.csv", "totals.csv"], _folder.Warnings.Select(Path.GetFileName));
    }

    [Theory]
    [InlineData(true, "logs.zip cannot be unpacked")]
    [InlineData(false, "logs.zip/day.csv cannot be unpacked: its checksum is wrong")]
    public void A_damaged_zip_is_refused(bool cut, string message)
    {
        var bytes = File.ReadAllBytes(_folder.Files[_folder.Zip("logs.zip", ("day.csv", First))]);
        bytes[bytes.AsSpan().IndexOf("4800"u8)] = (byte)'5';
        _folder.Files.Write("logs.zip", cut ? bytes[..^30] : bytes);

        Assert.Contains(message, Assert.Throws<BadInputException>(() => _folder.Read("logs.zip")).Message);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("latin1")]
    public void A_log_of_many_blocks_is_decoded_whole(string encoding)
    {
        var rows = Enumerable.Range(0, 20_000).Select(drive => $"2024-01-01,{drive},x,0,2400\r\n");
        var log = Header + string.Concat(rows) + "2024-01-01,last,Größe,1,2400";
        _folder.Files.Write("log.csv", Encoding.GetEncoding(encoding).GetBytes(log));

        Assert.Equal([("x", 20_000), ("Größe", 1)], _folder.Fit("log.csv").Select(fit => (fit.Name, fit.DriveDays)));
    }

    private static string OneDrive(string hours) =>
        Header
        + string.Concat(
            hours.Split(' ').Select((cell, day) => $"2024-01-0{day + 1},A,x,0,{(cell == "-" ? "" : cell)}\n")
        );
}
