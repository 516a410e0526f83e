using ActorStorage.Imports.Tables;
using static ActorStorage.Imports.Tests.Fleets.FleetFolder;

namespace ActorStorage.Imports.Tests.Fleets;

public sealed class DriveTableTests : IDisposable
{
    private readonly FleetFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("first_date,last_date,failed,entry_age_days\n2024-01-11,2024-01-20,1,100")]
    [InlineData("First Seen,Last Seen,failure,smart_9_raw\n11/01/2024,20/01/2024,1,2616")]
    [InlineData("installed,first_date,failure_date\n2023-10-03,2024-01-11,2024-01-20")]
    [InlineData("entry_age,age_days,failed\n100,110,1")]
    public void A_drive_counts_only_from_the_age_at_which_it_entered(string table)
    {
        Assert.Equal((10, 1, 105), Summary(_folder.ReadText(table)));
        Assert.Empty(_folder.Warnings);
    }

    [Fact]
    public void Ages_without_entry_ages_are_warned_of()
    {
        Assert.Equal((110, 1, 55), Summary(_folder.ReadText("age_days,failed\n110,1")));
        Assert.Contains("ages come without entry ages", Assert.Single(_folder.Warnings));
    }

    [Fact]
    public void Drives_that_were_there_on_the_first_date_are_not_taken_as_new()
    {
        var fleet = _folder.ReadText("first_date,last_date,failed\n2024-01-01,2024-01-30,1\n2024-01-21,2024-01-30,0");

        Assert.Equal((40, 1, 5), Summary(fleet));
        Assert.Contains("leave out the drives that were there on 2024-01-01", Assert.Single(_folder.Warnings));
    }

    [Fact]
    public void Drives_still_in_service_count_up_to_the_end_date()
    {
        const string Table = "install_date,failure_date\n2024-01-01,2024-01-10\n2024-01-01,";
        _folder.AssertRefused(Table, "--end-date");
        _folder.Options = _folder.Options with { EndDate = new DateOnly(2024, 1, 30) };

        Assert.Equal((40, 1, 12.5), Summary(_folder.ReadText(Table)));
    }

    [Theory]
    [InlineData("A,2024-01-02,2024-01-01,0", "line 2, column 'first_date': the drive's first date is after its last")]
    [InlineData("A,2024-01-01,2024-01-05,0\nA,2024-01-05,2024-01-09,0", "'A' has an earlier row for these days")]
    [InlineData("A,2024-01-01,,1", "a drive that failed needs a date")]
    [InlineData("A,2024-01-01,9999-12-31,0", "is not within the years")]
    [InlineData("A,01/02/2024,03/04/2024,0", "--date-order")]
    [InlineData("A,01/02/2024,13/04/2024,0\nB,01/02/2024,04/13/2024,0", "--date-order")]
    public void Dates_that_cannot_be_right_are_refused(string rows, string message) =>
        _folder.AssertRefused("serial,first_date,last_date,failed\n" + rows, message);

    [Theory]
    [InlineData("manufacturer")]
    [InlineData("model_short")]
    public void Other_usual_headers_also_name_the_groups(string header) =>
        Assert.Equal(
            ["a", "b"],
            _folder.ReadText($"{header},drive_days,failures\na,9,1\nb,9,2").Groups.Select(group => group.Name)
        );

    [Theory]
    [InlineData("0")]
    [InlineData("281474976710655")]
    public void Power_on_hours_that_cannot_be_right_give_no_age(string hours)
    {
        const string Days = "2024-01-11,2024-01-20";

        var fleet = _folder.ReadText($"first_date,last_date,failed,smart_9_raw\n{Days},1,2616\n{Days},0,{hours}");

        Assert.Equal((20, 1, 105), Summary(fleet));
        Assert.Contains("drives with no age", Assert.Single(_folder.Warnings));
    }

    [Fact]
    public void Power_on_hours_that_cannot_be_right_are_not_taken_for_time_in_service() =>
        _folder.AssertRefused("smart_9_raw,failure\n281474976710655,0", "line 2, column 'smart_9_raw'");

    [Fact]
    public void A_column_of_years_of_age_makes_bands()
    {
        Assert.Equal((200, 3, 365), Summary(_folder.ReadText("age_year,drive_days,failures\n0,100,1\n1,100,2")));
        Assert.Empty(_folder.Warnings);
    }

    [Theory]
    [InlineData("drive_days,failures,afr,site\n9,1,4,a\n9,2,8,b", "differ in 'site', 'afr'.")]
    [InlineData("model,year,drive_days,failures\nx,2023,9,1\nx,2024,9,2", "differ in 'year'.")]
    [InlineData("site,age_days,drive_days,failures\na,0,9,1\nb,0,9,2", "differ in 'site'.")]
    [InlineData("slot,kind,entry_age,age_days,failed\n1,a,0,9,1\n2,a,0,9,1\n3,b,0,9,0", "differ in 'kind'.")]
    [InlineData("date,serial,sku,failure,smart_9_raw\n2024-01-01,A,a,0,1\n2024-01-02,A,a,0,25", "their 'sku'.")]
    public void Rows_that_a_column_tells_apart_are_never_added_up_silently(string table, string warning)
    {
        _folder.ReadText(table);
        _folder.Options = _folder.Options with { Pool = true };
        _folder.ReadText(table);

        Assert.Contains(warning, Assert.Single(_folder.Warnings));
    }

    [Theory]
    [InlineData("model,capacity_tb,drive_days,failures\nx,4,9,1\ny,8,9,2\nx,4,9,0")]
    [InlineData("age_days,afr,drive_days,failures\n0,4,9,1\n1,8,9,2")]
    public void Columns_that_differ_only_between_groups_or_bands_need_no_warning(string table)
    {
        Assert.Equal(3, _folder.ReadText(table).Groups.Sum(group => group.Failures));
        Assert.Empty(_folder.Warnings);
    }

    [Fact]
    public void Several_columns_can_name_a_group()
    {
        _folder.Options = _folder.Options with { Names = [new Column("model"), new Column("site")] };

        var fleet = _folder.ReadText("model,site,drive_days,failures\nx,a,9,1\nx,b,9,2");

        Assert.Equal([("x / a", 1.0), ("x / b", 2.0)], fleet.Groups.Select(group => (group.Name, group.Failures)));
        Assert.Empty(_folder.Warnings);
    }
}
