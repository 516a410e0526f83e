using System.Data.Common;

namespace ActorStorage.Journal.Databases;

/// <summary>Plain SQL, whose values are always parameters: @p0, @p1 and so on.</summary>
internal static class SqlCommands
{
    public static void Execute(this DbConnection connection, string sql, params object[] values)
    {
        using var command = Command(connection, sql, values);
        command.ExecuteNonQuery();
    }

    public static long Number(this DbConnection connection, string sql) =>
        connection.Rows(sql, row => row.GetInt64(0))[0];

    public static List<T> Rows<T>(
        this DbConnection connection,
        string sql,
        Func<DbDataReader, T> read,
        params object[] values
    )
    {
        using var command = Command(connection, sql, values);
        using var reader = command.ExecuteReader();
        var rows = new List<T>();
        while (reader.Read())
            rows.Add(read(reader));
        return rows;
    }

    private static DbCommand Command(DbConnection connection, string sql, object[] values)
    {
        var command = connection.CreateCommand();
        command.CommandText = sql;
        for (var index = 0; index < values.Length; index++)
        {
            var parameter = command.CreateParameter();
            parameter.ParameterName = $"@p{index}";
            parameter.Value = values[index];
            command.Parameters.Add(parameter);
        }
        return command;
    }
}
